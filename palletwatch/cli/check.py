"""`palletwatch check`: judge an inventory sheet, with no database."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

import click

from compliance.contract import Finding, RuleSpec, Status
from compliance.engine import Engine
from compliance.packs import load_pack, pack_names
from compliance.sheet import layout_of, loads_of, units_of
from warehouse.sheets.inventory import read_inventory
from warehouse.units import UnitSystem

_COLOURS = {Status.VIOLATION: "red", Status.POSSIBLE: "yellow", Status.WARNING: "cyan"}


@click.command()
@click.argument("file")
@click.option(
    "--rules",
    "packs",
    metavar="PACK",
    multiple=True,
    default=["baseline"],
    show_default=True,
    help=f"A rule pack: {', '.join(pack_names())}. Repeat it for several.",
)
@click.option("--sprinklered", is_flag=True, help="The building is sprinklered throughout.")
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
@click.option("--sheet", metavar="NAME", help="The workbook's sheet, if several hold inventories.")
@click.option(
    "--units",
    type=click.Choice([system.value for system in UnitSystem]),
    help="Units of the results. By default, those of most of the sheet's quantities.",
)
def check(
    file: str,
    packs: tuple[str, ...],
    sprinklered: bool,
    as_json: bool,
    sheet: str | None,
    units: str | None,
) -> None:
    """Judge an inventory sheet (CSV, TSV or xlsx) against storage rules.

    Exits 0 if it is clear, 1 if anything is found and 2 if the input is unusable.
    """
    specs = _specs(packs)
    if sprinklered and not any(spec.plugin == "allowable" for spec in specs):
        _note("Sprinklers change none of these rules.")
    rows = read_inventory(file, sheet=sheet, note=_note)
    layout = layout_of(rows, sprinklered=sprinklered)
    engine = Engine(specs, UnitSystem(units) if units else units_of(rows), layout)
    for load in loads_of(rows):
        engine.put(load)
    engine.settle()
    findings = sorted(
        (finding for finding in engine.findings.values() if finding.status in _COLOURS),
        key=lambda finding: (list(_COLOURS).index(finding.status), finding.key),
    )
    if as_json:
        click.echo(json.dumps({"findings": list(map(_as_json, findings))}, indent=2))
    else:
        click.echo("\n".join(_as_text(findings, len(engine.loads), len(specs))))
    if any(finding.status is not Status.WARNING for finding in findings):
        raise SystemExit(1)


def _specs(packs: tuple[str, ...]) -> list[RuleSpec]:
    names = dict.fromkeys(pack.lower() for pack in packs)
    return [spec for name in names for spec in load_pack(name, for_sheet=True)]


def _note(text: str) -> None:
    click.echo(text, err=True)


def _as_json(finding: Finding) -> dict[str, Any]:
    return {
        "rule": finding.rule,
        "kind": finding.kind,
        "status": finding.status,
        "pallets": finding.pallets,
        "measured": None if finding.measured is None else float(finding.measured),
        "limit": None if finding.limit is None else float(finding.limit),
        "unit": finding.unit,
        "message": finding.message,
        "remedy": finding.remedy,
        "citation": finding.citation,
    }


def _as_text(findings: list[Finding], pallets: int, rules: int) -> Iterator[str]:
    for finding in findings:
        label = click.style(f"{finding.status.upper():9}", fg=_COLOURS[finding.status], bold=True)
        yield f"{label}  {_printable(finding.message)}"
        if finding.pallets and finding.kind != "separation" and finding.rule != "unknown":
            yield f"{'':9}  Pallets: {_printable(', '.join(finding.pallets))}"
        yield f"{'':9}  Fix: {_printable(finding.remedy)}"
        if finding.citation:
            yield f"{'':9}  Basis: {finding.citation}"
        yield ""
    counts = Counter(finding.status for finding in findings)
    found = ", ".join(
        f"{count:,} possible" if status is Status.POSSIBLE else _counted(count, status)
        for status, count in counts.items()
    )
    checked = f"{_counted(pallets, 'pallet')} checked against {_counted(rules, 'rule')}"
    yield f"{checked}: {found or 'clear'}."


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _printable(text: str) -> str:
    """A sheet's text must not be able to steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)
