"""Short ways to write loads and judge them."""

from decimal import Decimal

from compliance.contract import NO_LAYOUT, Area, Line, Load, Place
from compliance.engine import Engine
from compliance.packs import load_pack
from warehouse.hazards import with_parents
from warehouse.units import UnitSystem, volume_and_mass


def line(hazards, quantity=10, unit="gal", *, state="liquid", material=None, density=None):
    volume_l, mass_kg = volume_and_mass(
        None if quantity is None else Decimal(quantity), unit, density and Decimal(density)
    )
    return Line(
        material=material or f"some {hazards}",
        hazards=None if hazards is None else with_parents(filter(None, hazards.split(";"))),
        state=state,
        volume_l=volume_l,
        mass_kg=mass_kg,
    )


def load(name, *lines, x=0.0, y=0.0, size=(1.0, 1.0), heading=0.0, **place):
    return Load(
        id=name,
        lines=tuple(line(each) if isinstance(each, str) else each for each in lines),
        length_m=size[0],
        width_m=size[1],
        place=None if x is None else Place(x_m=x, y_m=y, heading_deg=heading, **place),
    )


def area(name, west, south, east, north):
    corners = (west, south), (east, south), (east, north), (west, north)
    return Area(name=name, kind="staging", outline_m=corners)


def judged(*loads, specs=None, units=UnitSystem.US, layout=NO_LAYOUT):
    engine = Engine(load_pack("baseline") if specs is None else specs, units, layout)
    for each in loads:
        engine.put(each)
    engine.settle()
    return engine


def statuses(engine):
    return {key: finding.status for key, finding in engine.findings.items()}
