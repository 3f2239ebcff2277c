"""The five papers' experiments, simulated. Plots go to benchmark-plots/."""

from benchmarks import Figures, run_parts


def run() -> Figures:
    return run_parts(__name__)
