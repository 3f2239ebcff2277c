"""Measurements of speed and accuracy. Each module with a `run` is one benchmark."""

import pkgutil
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

Figures = dict[str, float | str]

PLOTS = Path("benchmark-plots")


def run_parts(package: str) -> Figures:
    """The figures of every module of a package that has a `run`."""
    figures: Figures = {}
    for part in pkgutil.iter_modules(import_module(package).__path__):
        module = import_module(f"{package}.{part.name}")
        if hasattr(module, "run"):
            figures |= module.run()
    return figures


def least_times_s(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """The best processor time of each. They take turns, so that a busy moment hits all alike."""
    best_s = [float("inf")] * len(works)
    for _ in range(rounds):
        for index, work in enumerate(works):
            start_s = time.process_time()
            work()
            best_s[index] = min(best_s[index], time.process_time() - start_s)
    return best_s
