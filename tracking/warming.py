"""Compiling filters ahead of their first reading. Run as a module, it compiles them all."""

import atexit
import logging
import os
import subprocess
import sys
from collections.abc import Iterable

import numpy as np

from tracking.contract import READING, SURVEY, Kind, Site, filters

logger = logging.getLogger(__name__)

USUAL_KINDS = frozenset({Kind.RANGE, Kind.POSITION})

_BEACONS_M = np.array([[0.0, 0, 3], [8, 0, 3], [8, 8, 3], [0, 8, 3]])
_SITE = Site(
    beacons_m=_BEACONS_M,
    periods_s=(0.5, 0.505, 0.51, 0.515),
    survey=np.array(
        [(x, y, beacon, -50 - x - y) for x in (1, 4, 7) for y in (1, 7) for beacon in range(4)],
        SURVEY,
    ),
)


def warm_up(chosen: Iterable[str] = ()) -> None:
    """Compile the chosen filters and the defaults for the usual kinds of reading."""
    names = set(chosen)
    for name, plugin in filters.loaded.items():
        if name not in names and not plugin.default_for & USUAL_KINDS:
            continue
        try:
            readings = [
                (time_s, 0, beacon, kind, -60.0 if kind == Kind.RSSI else 6.0, 4.0, 4.0, 1.0)
                for time_s in (0.0, 1.0)
                for kind in plugin.kinds
                for beacon in range(4)
            ]
            plugin(_SITE, plugin.parse_settings({})).update(np.array(readings, READING))
        except (Exception, SystemExit) as error:
            logger.warning("Filter %s failed to warm up: %s", name, error)


def fill_cache_in_background() -> None:
    """So that a filter that is chosen later starts at once. A thread would hold up the server."""
    process = subprocess.Popen([sys.executable, "-P", "-m", __name__], stdin=subprocess.DEVNULL)
    atexit.register(process.terminate)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(19)
    warm_up(filters.loaded)
