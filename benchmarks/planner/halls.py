"""The halls that are planned."""

import numpy as np

from tracking.contract import Kind, Sensor
from tracking.planning.hall import Hall, rectangle_m
from tracking.planning.proposal import Brief

SENSOR = Sensor(kind=Kind.RANGE, sigma=0.1, reach_m=20.0, rate_hz=10.0)
BRIEF = Brief(ceiling_m=6.0, target_m=0.15)
OPEN = Hall(outline_m=rectangle_m(60, 40))
RACKED = Hall(
    outline_m=np.array([(0, 0), (60, 0), (60, 22), (36, 22), (36, 40), (8, 40), (0, 30)], float),
    racks_m=np.array([(10, y, 30, y + 1.2, 4.5) for y in (6, 11, 16, 21, 26, 31)], float),
)
# Nearly all aisles, which suits a grid best.
AISLES = Hall(
    outline_m=np.array([(0, 0), (48, 0), (48, 18), (36, 30), (0, 30)], float),
    racks_m=np.array([(4, y - 1.2, min(44, 60 - y), y + 1.2, 5) for y in (6, 12, 18, 24)], float),
)
