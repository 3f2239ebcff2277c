"""The planner: the map's speed, proposals against regular grids, and the map against tracking."""

from benchmarks import Figures, run_parts


def run() -> Figures:
    return run_parts(__name__)
