import random

import pytest

from compliance import judge
from warehouse import whereabouts
from warehouse.whereabouts import Sighting, record_sightings


def see(hall, x_m, at_s, vx_mps=0.0):
    hall.now_s = hall.start_s + at_s
    sighting = Sighting(hall.now_s, hall.acid.pk, None, x_m, 10, 0, vx_mps, 0, 0.3)
    record_sightings(hall.warehouse.pk, [sighting])
    hall.judge()


@pytest.fixture
def dock(hall):
    zone = hall.warehouse.zones.create(
        name="Dock", kind="staging", outline_m=[[32, 0], [40, 0], [40, 20], [32, 20]]
    )
    settings = {"zone": "Dock", "longest": 1, "unit": "minutes"}
    hall.warehouse.rules.create(name="Dock time", plugin="stay", settings=settings)
    hall.judge()
    return zone


def test_a_stay_is_timed_through_restarts_and_noise_at_the_edge(hall, dock):
    noise = random.Random(1)
    see(hall, 32.05, at_s=0)
    for at_s in range(3, 60, 3):
        see(hall, 31.3 if at_s == 30 else noise.gauss(32.05, 0.12), at_s)
        judge._worlds.clear()
    assert hall.active("stay") == []
    see(hall, 33, at_s=60.5)
    (alarm,) = hall.active("stay")
    assert alarm.message == "Dock time: pallet ACID has been in Dock for longer than 1 minute."
    assert alarm.began_at.timestamp() == pytest.approx(hall.start_s, abs=1e-3)


def test_leaving_starts_the_stay_again(hall, dock):
    for x_m, at_s in (35, 0), (25, 40), (35, 50), (35, 100):
        see(hall, x_m, at_s)
    assert hall.active("stay") == []
    see(hall, 35, at_s=111)
    assert len(hall.active("stay")) == 1


def test_a_pallet_placed_by_hand_gets_its_whole_stay(hall, dock):
    whereabouts.put_at(hall.acid, 35, 10)
    hall.judge(at_s=30)
    assert hall.active("stay") == []
    hall.judge(at_s=90)
    assert len(hall.active("stay")) == 1


@pytest.mark.parametrize("change", ["rename", "delete"])
def test_a_rule_says_that_its_zone_is_gone(hall, dock, change):
    dock.name = "Quay"
    dock.save() if change == "rename" else dock.delete()
    hall.judge()
    (alarm,) = hall.active("failure")
    assert "There is no zone “Dock”" in alarm.message


def test_a_warning_is_prompt_and_the_breach_still_waits_out_its_delay(hall):
    see(hall, 16, at_s=0, vx_mps=-2)
    assert [alarm.status for alarm in hall.active()] == ["warning"]
    see(hall, 11, at_s=2.5, vx_mps=-2)
    see(hall, 10, at_s=4.4)
    assert "violation" not in [alarm.status for alarm in hall.active()]
    see(hall, 10, at_s=4.6)
    assert "violation" in [alarm.status for alarm in hall.active()]
    see(hall, 10, at_s=6)
    assert [alarm.status for alarm in hall.active()] == ["violation"]
