"""The same on SQLite."""

from benchmarks import Figures
from benchmarks.pages.survey import survey


def run() -> Figures:
    return survey("")
