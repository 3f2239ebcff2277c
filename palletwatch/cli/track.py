"""`palletwatch track`: run the live filters over a recording."""

import csv
import io
import re
import sys
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from tracking import scoring
from tracking.contract import AIDS, Kind, Records, filters
from tracking.filters.base import MAX_COORDINATE_M
from tracking.recordings import Recording, read_recording, read_truth
from tracking.tracker import FilterError, Tracker
from warehouse.errors import InputError

FORMULA = re.compile(r"(?![+-]\d+$)[=+\-@\t\r]")  # what a spreadsheet would run


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--filter", "name", metavar="NAME", help="By default, the one for the readings.")
@click.option("--height", metavar="M", help="The tags' usual height, in metres.")
@click.option("--start", metavar="X,Y,Z", help="Where the tags begin, to about a metre.")
@click.option("--set", "pairs", metavar="NAME=VALUE", multiple=True, help="A setting of --filter.")
@click.option("--score", is_flag=True, help="Compare with truth.csv, on standard error.")
def track(
    folder: Path,
    name: str | None,
    height: str | None,
    start: str | None,
    pairs: tuple[str, ...],
    score: bool,
) -> None:
    """Turn a recording into positions, as CSV.

    FOLDER holds beacons.csv (beacon,x,y,z) and readings.csv (time,tag,beacon and range or rssi).
    For chirps, beacons.csv also has a period, and readings.csv is just time,tag.
    """
    height_m = None if height is None else _metres(height, "--height", "1.5")[0]
    start_m = None
    if start is not None:
        x_m, y_m, z_m = _metres(start, "--start", "2,3.5,1")
        start_m = (x_m, y_m, z_m)
    if pairs and not (name and all("=" in pair for pair in pairs)):
        raise InputError("--set takes NAME=VALUE, and needs --filter.")
    settings = dict(pair.split("=", 1) for pair in pairs)
    recording = read_recording(folder)
    truth = read_truth(folder) if score else {}
    if name:
        _check_suits(name, recording.readings)
    for note in recording.notes:
        click.echo(note, err=True)
    for reason, count in recording.rejects.items():
        click.echo(f"Skipped {count:,} in readings.csv: {reason}", err=True)

    site = replace(recording.site, tag_height_m=height_m, start_m=start_m)
    try:
        fixes = Tracker(site, name or "", settings).update(recording.readings)
    except FilterError as error:
        raise click.ClickException(str(error)) from error
    _write(fixes, recording.tags)
    _report_unplaced(fixes, recording)
    if score:
        paths = {i: truth[tag] for i, tag in enumerate(recording.tags) if tag in truth}
        result = scoring.score(fixes, recording.readings, paths)
        click.echo(
            f"Horizontal error: mean {result.mean_m:.3f} m, RMSE {result.rmse_m:.3f} m,"
            f" 95 % within {result.p95_m:.3f} m. Inside radius95: {result.inside:.0%}."
            f" Seconds answered: {result.answered:.0%}.",
            err=True,
        )


def _metres(text: str, option: str, example: str) -> list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = []
    if len(values) != len(example.split(",")) or not all(
        abs(v) <= MAX_COORDINATE_M for v in values
    ):
        raise InputError(f"{option} takes metres, such as {example}, not {text!r}.")
    return values


def _check_suits(name: str, readings: Records) -> None:
    kinds = {Kind(kind) for kind in np.unique(readings["kind"]).tolist()}
    if not (kinds - AIDS) & filters.get(name).kinds:
        held = " and ".join(kind.name.lower() for kind in sorted(kinds))
        raise InputError(f"The filter {name!r} cannot use the {held} readings in readings.csv.")


def _write(fixes: Records, tags: list[str]) -> None:
    names = [f"'{tag}" if FORMULA.match(tag) else tag for tag in tags]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["time", "tag", "x", "y", "z", "radius95"])
    for time_s, tag, *metres in fixes[
        ["time_s", "tag", "x_m", "y_m", "z_m", "radius95_m"]
    ].tolist():
        writer.writerow([time_s, names[tag], *(f"{value:z.3f}" for value in metres)])


def _report_unplaced(fixes: Records, recording: Recording) -> None:
    unplaced = np.setdiff1d(recording.readings["tag"], fixes["tag"])
    if len(unplaced):
        click.echo(
            f"No position for {len(unplaced):,} of the tags, such as"
            f" {recording.tags[unplaced[0]]!r}: too few of the beacons heard have a known place.",
            err=True,
        )
