"""Judging what a sheet cannot express: storeys, cabinets, partitions and settings."""

from dataclasses import replace
from decimal import Decimal

from compliance.contract import Area, Layout
from compliance.engine import Engine
from compliance.packs import load_pack
from tests.compliance.engine.loads import line, load
from warehouse.units import VOLUME_UNITS, UnitSystem

FT = 0.3048


def area(name, kind, x1, x2, storey=1):
    outline_m = ((x1, -5), (x2, -5), (x2, 5), (x1, 5))
    return Area(name=name, kind=kind, outline_m=outline_m, storey=storey)


def pallet(name, hazards, quantity=55, unit="gal", *, state="liquid", gal_each=None, **place):
    container_l = gal_each and Decimal(gal_each) * VOLUME_UNITS["gal"]
    held = replace(line(hazards, quantity, unit, state=state), container_l=container_l, unit=unit)
    height_m = place.pop("height_m", None)
    return replace(load(name, held, size=(4 * FT, 4 * FT), **place), height_m=height_m)


def judge(*loads, pack="ifc", areas=(), partitions=(), sprinklered=True, **settings):
    """Settings go to the rules of the plugin that they are named for."""
    specs = [
        replace(spec, settings={**spec.settings, **settings.get(spec.plugin, {})})
        for spec in load_pack(pack)
    ]
    layout = Layout(areas=tuple(areas), partitions=tuple(partitions), sprinklered=sprinklered)
    engine = Engine(specs, UnitSystem.US, layout)
    for each in loads:
        engine.put(each)
    engine.settle()
    return engine


def verdicts(*loads, **options):
    engine = judge(*loads, **options)
    assert not engine.failures
    found = [f for f in engine.findings.values() if f.status in ("violation", "possible")]
    return sorted(((f.status, f.measured, f.limit) for f in found), key=str)
