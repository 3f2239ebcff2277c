"""`palletwatch study`: which ceiling heights and beacon spacings suit some hardware."""

import sys
from pathlib import Path

import click

from hardware.contract import drivers
from tracking.pages.study_plots import zone_plot
from tracking.planning.study import TARGET_M, Axis, plan_study, run_study
from tracking.planning.study_hardware import hardware_of
from tracking.planning.study_result import advice, as_csv, read_result, zone_text
from warehouse.errors import InputError
from warehouse.units import UnitSystem

AXIS = "FROM:TO[:COUNT]"


@click.command()
@click.option("--hardware", metavar="NAME", required=True, help="The driver to simulate.")
@click.option("--ceiling", type=float, help="Name the widest acceptable spacing at this height.")
@click.option("--target", type=float, default=TARGET_M, help="The mean error allowed (0.1).")
@click.option("--ceilings", metavar=AXIS, help="The heights to try, such as 1.2:6.4:53.")
@click.option("--spacings", metavar=AXIS, help="The spacings to try, such as 1.2:3.5:24.")
@click.option("--reach", type=float, help="The longest slant distance measured.")
@click.option("--sigma", type=float, help="The noise of one range, or of one level in dB.")
@click.option("--opening", type=float, help="The whole angle of a beacon's cone, in degrees.")
@click.option("--nearest", type=int, help="How many beacons a tag ranges to in a round (4).")
@click.option("--filter", "filter_name", metavar="NAME", default="", help="Not the driver's own.")
@click.option("--tag-height", type=float, default=0.0, help="By default, floor level.")
@click.option("--plot", type=click.Path(dir_okay=False, path_type=Path), help="An SVG to write.")
def study(
    hardware: str,
    ceiling: float | None,
    target: float,
    ceilings: str | None,
    spacings: str | None,
    reach: float | None,
    sigma: float | None,
    opening: float | None,
    nearest: int | None,
    filter_name: str,
    tag_height: float,
    plot: Path | None,
) -> None:
    """Simulate tracking for each ceiling height and beacon spacing, and write the errors as CSV.

    Lengths are in metres.
    """
    simulated = hardware_of(
        drivers.get(hardware),
        sigma=sigma,
        reach_m=reach,
        opening_deg=opening,
        nearest=nearest,
        filter_name=filter_name,
    )
    planned = plan_study(
        simulated,
        _axis("--ceilings", ceilings),
        _axis("--spacings", spacings),
        own_ceiling_m=ceiling,
        target_m=target,
        tag_height_m=tag_height,
    )
    if plot and not plot.parent.is_dir():
        raise InputError(f"Cannot write {plot}: there is no such folder.")
    with click.progressbar(length=100, label="Simulating", file=sys.stderr) as bar:
        found = run_study(
            planned.parameters(), lambda share, _: bar.update(round(100 * share) - bar.pos)
        )
        bar.update(100 - bar.pos)
    result, units = read_result(found), UnitSystem.METRIC
    click.echo(as_csv(result, units), nl=False)
    click.echo(f"Filter: {result.filter}.\n{zone_text(result, units)}", err=True)
    if result.own:
        click.echo(advice(result, units), err=True)
    if plot:
        try:
            plot.write_text(zone_plot(result, units), encoding="utf-8")
        except OSError as error:
            raise InputError(f"Cannot write {plot}: {error.strerror}.") from error


def _axis(option: str, text: str | None) -> Axis:
    if text is None:
        return Axis()
    try:
        least, most, *count = text.split(":", 2)
        return Axis(float(least), float(most), int(count[0]) if count else None)
    except ValueError:
        raise InputError(f"{option} takes {AXIS}, as in 1.2:6.4:53, not {text!r}.") from None
