import pytest

from compliance.contract import Partition
from tests.compliance.packs.conftest import row
from tests.compliance.packs.floors import area, pallet, verdicts


def statuses(*loads, **options):
    return [status for status, *_ in verdicts(*loads, **options)]


@pytest.mark.parametrize(
    "base", [{"container_size": 2}, {}, {"container_size": 1, "state": "gas", "unit": "kg"}]
)
def test_both_containers_must_be_known_to_be_small(check, base):
    rows = row("acid", 10, "L", x=0, container_size=1), row("base", 10, "L", x=4) | base
    assert [(f["kind"], f["status"]) for f in check(*rows)] == [("separation", "violation")]


def test_a_drum_of_something_else_leaves_the_bottles_exempt(check):
    bottles = [row(h, 10, "L", x=x, container_size=1) for h, x in [("acid", 0), ("base", 4)]]
    assert check(*bottles, row("none", pallet="P0", x=0, container_size=55)) == []
    assert len(check(*bottles, row("acid", pallet="P0", x=0, container_size=55))) == 1


@pytest.mark.parametrize(
    ("x_m", "half_m", "base", "expected"),
    [
        (1.5, 2, {}, []),
        (1.5, 1, {}, ["violation"]),
        (5, 2, {}, ["violation"]),
        (1.5, 2, {"z_m": 2}, ["violation"]),
        (1.5, 2, {"height_m": None}, ["possible"]),
        (1.5, 2, {"radius95_m": 1}, ["possible"]),
        (1.5, 1.1, {"heading": None}, ["violation"]),
    ],
)
def test_partitions(x_m, half_m, base, expected):
    wall = Partition(x1_m=x_m, y1_m=-half_m, x2_m=x_m, y2_m=half_m, height_m=3)
    loads = pallet("A", "acid", height_m=1), pallet("B", "base", x=3, **{"height_m": 1, **base})
    assert statuses(*loads, partitions=[wall]) == expected


def test_cabinets():
    loads = pallet("A", "acid"), pallet("B", "base", x=3)
    two = [area("One", "cabinet", -1, 1), area("Two", "cabinet", 2, 4)]
    assert statuses(*loads, areas=two) == []
    assert statuses(*loads, areas=two[:1]) == ["violation"]
    assert statuses(*loads, areas=two[:1], incompatibles={"one_cabinet_suffices": True}) == []


def test_neither_distance_nor_small_bottles_help_within_one_cabinet():
    loads = pallet("A", "acid", gal_each="0.25"), pallet("B", "base", gal_each="0.25", x=12)
    assert statuses(*loads, areas=[area("Long", "cabinet", -1, 13)]) == ["violation"]
