"""A simulated distribution centre on the real stack. docs/reference/load.md gives the method."""

import click

from benchmarks import Figures
from benchmarks.load import saturated, sustained
from benchmarks.load.scene import Scene
from benchmarks.load.traffic import PRIMING_S, Traffic

PARTS = ("sustained", "saturated", "two_trackers", "single", "tenfold")
SINGLE_S = 20

OPTIONS = [
    click.Option(["--part", "parts"], type=click.Choice(PARTS), multiple=True, default=PARTS),
    click.Option(["--seconds"], type=click.IntRange(5, 600), default=120),
    click.Option(["--burst-seconds"], type=click.IntRange(5, 120), default=20),
    click.Option(["--pallets"], type=click.IntRange(200, 100_000), default=10_000),
    click.Option(["--vehicles"], type=click.IntRange(0, 2000), default=200),
    click.Option(["--trackers"], type=click.IntRange(1, 8), default=1),
    click.Option(["--post-ms"], type=click.Choice([100, 200, 500, 1000]), default=100),
]


def run(
    parts: tuple[str, ...],
    seconds: int,
    burst_seconds: int,
    pallets: int,
    vehicles: int,
    trackers: int,
    post_ms: int,
) -> Figures:
    scene = Scene(pallets, vehicles)
    figures: Figures = {}

    def note(prefix: str, found: Figures) -> None:
        named = {prefix + name: value for name, value in found.items()}
        print(named, flush=True)  # to the error stream, should a later part fail
        figures.update(named)

    def compare(name: str, one: str, other: str) -> None:
        if one in figures and other in figures:
            figures[name] = float(figures[one]) / float(figures[other])

    if "sustained" in parts:
        note("", sustained.measure(scene, seconds, trackers, post_ms))
    if {"saturated", "two_trackers"} & set(parts):
        burst = Traffic(scene, burst_seconds, post_ms)
        if "saturated" in parts:
            note("saturated_", saturated.measure(burst, 1))
            note("", saturated.filterpy(burst))
        if "two_trackers" in parts:
            note("two_trackers_", saturated.measure(burst, 2))
    if "single" in parts:
        note("single_", sustained.measure(scene, min(seconds, SINGLE_S), 0, post_ms))
    if "tenfold" in parts:
        large = Traffic(Scene(10 * pallets, vehicles), PRIMING_S, post_ms)
        note("tenfold_", saturated.measure(large, 1))
    compare("saturated_vs_filterpy", "saturated_readings_per_s", "filterpy_readings_per_s")
    compare("two_trackers_vs_one", "two_trackers_readings_per_s", "saturated_readings_per_s")
    compare("tenfold_vs_saturated", "tenfold_readings_per_s", "saturated_readings_per_s")
    return figures
