"""How fast the rule engine judges a simulated site from cold, and one move, on one core."""

import math
import random
import time
from dataclasses import replace
from decimal import Decimal
from functools import partial

from benchmarks import Figures, least_times_s
from compliance.contract import Area, Layout, Line, Load, Place, RuleSpec
from compliance.engine import Engine
from compliance.packs import load_pack
from warehouse.hazards import with_parents
from warehouse.units import UnitSystem

MOVES = 2000
_BAY_PALLETS, _BAY_PITCH_M = 240, 32.0
_CLASSES = ("acid", "flammable ib", "", "base", "oxidizer 2", "toxic", "combustible iiia", "")
_MISPLACED = 0.002


def site(pallets: int) -> tuple[list[Load], Layout]:
    """Bays of 15 slots by 8 rows by 2 levels, each a control area that holds one class.

    Three bays in four are hazardous, half the pallets are tagged and 1 in 500 is in the wrong bay.
    """
    chance = random.Random(1)
    bays = math.ceil(pallets / _BAY_PALLETS)
    across = math.isqrt(bays) + 1
    corners_m = [(bay % across * _BAY_PITCH_M, bay // across * _BAY_PITCH_M) for bay in range(bays)]
    loads = []
    for number in range(pallets):
        bay, slot = divmod(number, _BAY_PALLETS)
        misplaced = chance.random() < _MISPLACED
        code = chance.choice(_CLASSES) if misplaced else _CLASSES[bay % len(_CLASSES)]
        tagged = chance.random() < 0.5
        place = Place(
            x_m=corners_m[bay][0] + 2 + slot % 15 * 1.4,
            y_m=corners_m[bay][1] + 2 + slot // 15 % 8 * 2.8,
            z_m=slot // 120 * 1.8,
            radius95_m=0.3 if tagged else 0.0,
            heading_deg=None if tagged else 0.0,
            measured=tagged,
        )
        lines = tuple(_line(code, chance) for _ in range(2 if chance.random() < 0.1 else 1))
        loads.append(
            Load(id=f"P{number}", lines=lines, length_m=1.2, width_m=1.0, height_m=1.2, place=place)
        )
    areas = (
        Area(
            name=f"Bay {bay}",
            kind="control_area",
            outline_m=((x, y), (x + 24, y), (x + 24, y + 24), (x, y + 24)),
        )
        for bay, (x, y) in enumerate(corners_m)
    )
    return loads, Layout(areas=tuple(areas), sprinklered=True)


def _line(code: str, chance: random.Random) -> Line:
    """One of 40 materials of the class, in one to four drums."""
    volume_l = Decimal(200 * chance.randint(1, 4))
    return Line(
        material=f"{code or 'harmless'} {chance.randrange(40)}",
        hazards=with_parents([code] if code else []),
        state="liquid",
        volume_l=volume_l,
        mass_kg=volume_l * Decimal("1.1"),
        container_l=Decimal(200),
    )


def judged(specs: list[RuleSpec], loads: list[Load], layout: Layout) -> Engine:
    engine = Engine(specs, UnitSystem.US, layout)
    for load in loads:
        engine.put(load)
    engine.settle()
    engine.gauges()
    if engine.failures:
        raise RuntimeError(f"Rules failed: {engine.failures}")
    return engine


def _move_times_ms(engine: Engine, loads: list[Load]) -> list[float]:
    """Hazardous pallets, each driven at 2.5 m/s up to 8 m from its slot and then put back."""
    chance, times_ms = random.Random(2), []
    for load in chance.sample([load for load in loads if load.lines[0].hazards], MOVES // 2):
        assert load.place
        angle, far_m = chance.uniform(0, math.tau), chance.uniform(0, 8)
        driven = Place(
            x_m=load.place.x_m + far_m * math.cos(angle),
            y_m=load.place.y_m + far_m * math.sin(angle),
            vx_mps=2.5 * math.cos(angle),
            vy_mps=2.5 * math.sin(angle),
            radius95_m=0.3,
            measured=True,
        )
        for moved in replace(load, place=driven), load:
            start_s = time.process_time()
            engine.put(moved)
            engine.settle()
            times_ms.append(1000 * (time.process_time() - start_s))
    return sorted(times_ms)


def run() -> Figures:
    figures: Figures = {}
    for prefix, packs in ("", ["baseline"]), ("ifc_", ["baseline", "ifc"]):
        specs = [spec for pack in packs for spec in load_pack(pack)]
        loads, layout = site(10_000)
        (cold_s,) = least_times_s(partial(judged, specs, loads, layout), rounds=3)
        engine = judged(specs, loads, layout)
        findings, times_ms = len(engine.findings), _move_times_ms(engine, loads)
        start_s = time.process_time()
        engine.gauges()
        gauges_ms = 1000 * (time.process_time() - start_s)
        del engine, loads
        (large_s,) = least_times_s(partial(judged, specs, *site(100_000)), rounds=1)
        own = {
            "cold_10000_s": cold_s,
            "move_ms": sum(times_ms) / MOVES,
            "move_p99_ms": times_ms[MOVES * 99 // 100],
            "gauges_ms": gauges_ms,
            "cold_100000_s": large_s,
            "growth": large_s / cold_s,
            "findings_10000": findings,
        }
        figures |= {prefix + name: value for name, value in own.items()}
    return figures
