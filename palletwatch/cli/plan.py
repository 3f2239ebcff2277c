"""`palletwatch plan`: propose where to hang beacons."""

import csv
import io
import math
import re
import sys
from dataclasses import replace
from itertools import islice
from pathlib import Path

import click
import numpy as np

from hardware.contract import drivers
from palletwatch.cli.track import FORMULA
from tracking.contract import Floats, Kind, Sensor
from tracking.planning.accuracy import ErrorMap
from tracking.planning.files import read_beacons, read_boxes_m, read_outline_m, read_turned_racks_m
from tracking.planning.hall import Hall, rectangle_m
from tracking.planning.heat_map import draw_png
from tracking.planning.proposal import Brief, propose
from tracking.planning.proposing import free_names
from tracking.recordings.site_files import read_walls_m
from warehouse.errors import InputError

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
SIZE = re.compile(r"\s*(\d+(?:\.\d*)?)\s*[xX\N{MULTIPLICATION SIGN}]\s*(\d+(?:\.\d*)?)\s*")


@click.command()
@click.option("--size", metavar="WxD", help="A rectangular hall, such as 60x40.")
@click.option("--outline", type=FILE, help="Or its corners, in walking order: x,y.")
@click.option("--ceiling", type=float, required=True, help="The height of new beacons.")
@click.option("--target", type=float, required=True, help="The RMS horizontal error allowed.")
@click.option("--hardware", metavar="NAME", help="The driver whose sensor figures to use.")
@click.option("--reach", type=float, help="The longest slant distance measured.")
@click.option("--sigma", type=float, help="The noise of one range.")
@click.option("--opening", type=float, help="The whole angle of a beacon's cone, in degrees.")
@click.option("--tag-height", type=float, default=0.0, help="By default, floor level.")
@click.option("--walls", type=FILE, help="Faces that block sight: x1,y1,x2,y2,height.")
@click.option("--racks", type=FILE, help="Solid blocks, by opposite corners: x1,y1,x2,y2,height.")
@click.option("--turned-racks", type=FILE, help="At an angle: x,y,heading,length,depth,height.")
@click.option("--fixed", type=FILE, help="Beacons to keep: beacon,x,y,z.")
@click.option("--mounting", type=FILE, help="Boxes where new beacons may hang: x1,y1,x2,y2.")
@click.option("--survive-failure", is_flag=True, help="Meet the target without any one beacon.")
@click.option("--tracked", is_flag=True, help="Go by a tracked tag's error, not one round's.")
@click.option("--rate", type=float, help="Rounds of ranges a second, for --tracked.")
@click.option("--heat-map", type=click.Path(dir_okay=False, path_type=Path), help="A PNG to write.")
def plan(
    size: str | None,
    outline: Path | None,
    ceiling: float,
    target: float,
    hardware: str | None,
    reach: float | None,
    sigma: float | None,
    opening: float | None,
    tag_height: float,
    walls: Path | None,
    racks: Path | None,
    fixed: Path | None,
    mounting: Path | None,
    survive_failure: bool,
    heat_map: Path | None,
    turned_racks: Path | None = None,
    tracked: bool = False,
    rate: float | None = None,
) -> None:
    """Propose few beacons that meet a target on 95 % of the floor, as beacons.csv.

    Lengths are in metres. Give --hardware, or --reach and --sigma.
    """
    sensor = _sensor(hardware, reach_m=reach, sigma=sigma, opening_deg=opening)
    if rate is not None and not tracked:
        raise InputError("--rate counts only with --tracked.")
    if tracked and rate is None and hardware is None:
        raise InputError("--tracked needs --hardware or --rate.")
    sensor = sensor if rate is None else replace(sensor, rate_hz=rate)
    hall = Hall(
        outline_m=_outline_m(size, outline),
        obstacles_m=read_walls_m(walls) if walls else np.empty((0, 5)),
        racks_m=read_walls_m(racks) if racks else np.empty((0, 5)),
        turned_racks_m=read_turned_racks_m(turned_racks) if turned_racks else np.empty((0, 9)),
        tag_height_m=tag_height,
    )
    names, fixed_m = read_beacons(fixed) if fixed else ([], np.empty((0, 3)))
    brief = Brief(
        ceiling_m=ceiling,
        target_m=target,
        fixed_m=fixed_m,
        mounting_m=read_boxes_m(mounting) if mounting else None,
        survive_failure=survive_failure,
        tracked=tracked,
    )
    errors = propose(hall, sensor, brief)
    names += islice(free_names(names), len(errors.beacons_m) - len(names))
    _write(names, errors.beacons_m)
    _summarise(errors, names, target)
    if heat_map:
        try:
            heat_map.write_bytes(draw_png(hall, errors, target, names))
        except OSError as error:
            raise InputError(f"Cannot write {heat_map}: {error.strerror}.") from error


def _sensor(
    hardware: str | None, reach_m: float | None, sigma: float | None, opening_deg: float | None
) -> Sensor:
    if hardware is not None:
        sensor = drivers.get(hardware).sensor
        if sensor is None or sensor.kind != Kind.RANGE:
            able = [
                n for n, d in drivers.loaded.items() if d.sensor and d.sensor.kind == Kind.RANGE
            ]
            raise InputError(
                f"The hardware {hardware!r} gives no ranges, so its error cannot be worked out"
                f" from a layout. These do: {', '.join(able)}."
            )
    elif reach_m is None or sigma is None:
        raise InputError("Give --hardware, or both --reach and --sigma.")
    else:
        sensor = Sensor(kind=Kind.RANGE, sigma=sigma, reach_m=reach_m)
    return replace(
        sensor,
        reach_m=sensor.reach_m if reach_m is None else reach_m,
        sigma=sensor.sigma if sigma is None else sigma,
        opening_deg=sensor.opening_deg if opening_deg is None else opening_deg,
    )


def _outline_m(size: str | None, outline: Path | None) -> Floats:
    if (size is None) == (outline is None):
        raise InputError("Give either --size or --outline.")
    if outline:
        return read_outline_m(outline)
    if not (sides := SIZE.fullmatch(size or "")):
        raise InputError(f"--size takes a width and a depth in metres, as in 60x40, not {size!r}.")
    return rectangle_m(float(sides[1]), float(sides[2]))


def _write(names: list[str], beacons_m: Floats) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["beacon", "x", "y", "z"])
    for name, place_m in zip(names, beacons_m.tolist(), strict=True):
        writer.writerow([f"'{name}" if FORMULA.match(name) else name, *place_m])


def _summarise(errors: ErrorMap, names: list[str], target_m: float) -> None:
    share, losses = errors.share_within(target_m), errors.losses(target_m)
    blind = "No blind spots."
    if spots := errors.blind_spots():
        blind = (
            f"Blind: {errors.blind_share:.1%} of the floor. The largest spot is"
            f" {spots[0].area_m2:.1f} m2, around ({spots[0].x_m:.1f}, {spots[0].y_m:.1f})."
        )
    left = math.floor((share - losses.max()) * 1000) / 1000
    click.echo(
        f"{len(names):,} beacons: {share:.1%} of the floor is within {target_m:g} m.\n{blind}\n"
        f"The worst beacon to lose is {names[int(losses.argmax())]}, which leaves {left:.1%}.",
        err=True,
    )
