"""Our filters against Stone Soup and FilterPy, doing the same work on one core."""

from benchmarks import Figures, run_parts


def run() -> Figures:
    return run_parts(__name__)
