from datetime import timedelta

import pytest
from django.utils import timezone

from tests.factories import bind_tag, make_pallet, make_warehouse
from tests.warehouse.api.clients import member, refused
from tracking.models import Beacon, Installation, TagBinding, TagState
from warehouse.whereabouts import Sighting, record_sightings


@pytest.fixture
def ceiling(db):
    hall = make_warehouse(outline_m=[[0, 0], [100, 0], [100, 10], [0, 10]])
    installation = Installation.objects.create(warehouse=hall, name="Ceiling")
    for x in range(0, 101, 10):
        for y in (0, 10):
            Beacon.objects.create(installation=installation, name=f"{x},{y}", x_m=x, y_m=y, z_m=6)
    return installation


def heard(ceiling, x_m=None, vx_mps=0.0, age_s=0.0):
    pallet, then = make_pallet(ceiling.warehouse, "P"), timezone.now() - timedelta(seconds=age_s)
    tag = bind_tag(pallet, "T", start=then - timedelta(days=1))
    TagState.objects.create(installation=ceiling, tag=tag, heard_at=then, state=b"")
    if x_m is not None:
        seen = Sighting(then.timestamp(), pallet.pk, None, x_m, 5, 1, vx_mps, 0, 0.3)
        record_sightings(ceiling.warehouse_id, [seen])
    return tag


def ask(ceiling, query=""):
    api = member(ceiling.warehouse, "viewer", "read")
    return api.get(f"installations/{ceiling.pk}/wake-set/?{query}")


def columns(plan):
    return sorted({int(beacon["name"].split(",")[0]) for beacon in plan["beacons"]})


def test_a_standing_tag_wakes_the_four_around_it(ceiling):
    tag = heard(ceiling, 45, age_s=5)
    plan = ask(ceiling, "horizon_s=1&reach_m=0").json()
    assert (columns(plan), plan["asleep_count"]) == ([40, 50], 18)
    assert plan["tags"][0]["tag"] == tag.pk
    assert plan["tags"][0]["beacons"] == [beacon["id"] for beacon in plan["beacons"]]


def test_a_moving_tag_wakes_beacons_ahead_of_it(ceiling):
    heard(ceiling, 45, vx_mps=4, age_s=1)
    plan = ask(ceiling, "horizon_s=2&reach_m=0").json()
    assert {50, 60} <= set(columns(plan)) <= {40, 50, 60, 70}
    assert plan["tags"][0]["path"][-1]["x_m"] == pytest.approx(57, abs=2.5)


@pytest.mark.parametrize("known", [{"x_m": 45, "age_s": 50_000}, {}], ids=["stale", "unplaced"])
def test_a_lost_tag_wakes_every_beacon(ceiling, known):
    heard(ceiling, **known)
    plan = ask(ceiling).json()
    assert (len(plan["beacons"]), plan["tags"][0]["lost"]) == (22, True)


def test_a_tag_taken_off_its_pallet_wakes_nothing(ceiling):
    binding = TagBinding.objects.get(tag=heard(ceiling, 45))
    binding.end = timezone.now()
    binding.save()
    assert ask(ceiling).json()["beacons"] == []


def test_a_tag_that_another_installation_heard_is_left_out(ceiling):
    heard(Installation.objects.create(warehouse=ceiling.warehouse, name="Dock"), 45)
    assert ask(ceiling).json()["tags"] == []


def test_bad_parameters_are_named(ceiling):
    for query in (
        *(f"horizon_s={value}" for value in ("-1", "61", "nan", "inf", "soon", "")),
        "reach_m=1001",
        "reach_m=1&reach_m=2",
        "reach=5",
    ):
        assert refused(ask(ceiling, query)) == [query.partition("=")[0]]


def test_another_warehouses_installation_is_not_found(ceiling):
    outsider = member(make_warehouse("Other"), "viewer")
    assert outsider.get(f"installations/{ceiling.pk}/wake-set/").status_code == 404
