"""How often a put-away is booked into the right slot. All of it is simulated."""

from benchmarks import Figures, run_parts


def run() -> Figures:
    return run_parts(__name__)
