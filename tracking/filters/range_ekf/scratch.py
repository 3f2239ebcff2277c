"""The range kernel's working memory, since kernels allocate nothing."""

from typing import NamedTuple

import numpy as np

from tracking.contract import Floats, Records
from tracking.filters.range_ekf.multilateration import (
    PLACE_SIZE,
    UNKNOWNS,
)
from tracking.filters.range_ekf.state import (
    LINKS,
    MODES,
    RANGE,
    STATES,
)


class Scratch(NamedTuple):
    ranges: Records
    weights: Floats  # of each mode, with its mean in `xs` and its covariance in `Ps`
    xs: Floats
    Ps: Floats
    shares: Floats
    x: Floats  # all modes blended
    P: Floats
    PH: Floats
    place: Floats  # `x` as multilateration takes it
    best: Floats
    trial: Floats
    normal: Floats


def new_scratch() -> Scratch:
    return Scratch(
        ranges=np.zeros(LINKS, RANGE),
        weights=np.zeros(MODES),
        xs=np.zeros((MODES, STATES)),
        Ps=np.zeros((MODES, STATES, STATES)),
        shares=np.zeros(MODES),
        x=np.zeros(STATES),
        P=np.zeros((STATES, STATES)),
        PH=np.zeros(STATES),
        place=np.zeros(PLACE_SIZE),
        best=np.zeros(PLACE_SIZE),
        trial=np.zeros(PLACE_SIZE),
        normal=np.zeros((UNKNOWNS, UNKNOWNS + 1)),
    )
