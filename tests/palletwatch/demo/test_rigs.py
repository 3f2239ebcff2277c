"""The demo on each hardware, through the real pipeline on a simulated clock."""

import math
import time

import numpy as np
import pytest

from compliance.judge import judge
from compliance.models import Alarm
from hardware.drain import drain
from hardware.models import RejectCount
from palletwatch.demo import records
from palletwatch.demo.choices import FILTERS
from palletwatch.demo.rigs import RIGS
from palletwatch.demo.scenario import Scenario
from palletwatch.demo.simulation import Simulation
from tracking.handling import stage
from tracking.models import Installation, Review
from warehouse.errors import InputError
from warehouse.models import StockEvent, Whereabouts

pytestmark = pytest.mark.django_db

STEP_S = 2.0
# The error of moving things: what nine in ten stay within.
WITHIN_M = {
    "dwm1001": 0.5,
    "marvelmind": 0.5,
    "swarm": 1.0,
    "cricket": 1.0,
    "espresense": 4.0,
    "chirp": 1.5,
}


def watch(simulation, duration_s, monkeypatch, commit):
    """Yields each moving thing's error, step by step."""
    installation, start_s = Installation.objects.get(), time.time()
    scenario = simulation.scenario
    for now_s in (start_s + np.arange(0, duration_s, STEP_S) * 1.0001).tolist():
        monkeypatch.setattr(time, "time", lambda now_s=now_s: now_s)
        simulation.advance_to(now_s)
        simulation.deliver()
        with commit(execute=True):
            while drain(installation.pk):
                pass
            for vehicle_id in stage.due():
                stage.handle(vehicle_id)
            judge(installation.warehouse_id)
        truth_m = {truck.name: truck.place_m for truck in scenario.forklifts}
        tagged = [truck for truck in scenario.forklifts if truck.load and truck.load.tag]
        truth_m |= {truck.load.sscc: truck.load_m for truck in tagged}
        for where in Whereabouts.objects.select_related("pallet", "vehicle"):
            if str(where) in truth_m:
                yield math.dist((where.x_m, where.y_m), truth_m.pop(str(where))[:2])
        assert not truth_m or now_s == start_s


@pytest.mark.parametrize("hardware", FILTERS)
@pytest.mark.slow
def test_things_move_near_their_true_places_and_only_the_mistake_alarms(
    hardware, tmp_path, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr("warehouse.work.request", lambda *_: None)
    simulation = Simulation(tmp_path, hardware, seed=1)
    duration_s = 24 / RIGS[hardware].fleet.pace

    errors_m = list(watch(simulation, duration_s, monkeypatch, django_capture_on_commit_callbacks))

    assert Installation.objects.get().filter == FILTERS[hardware]
    assert not list(RejectCount.objects.values_list("reason", "sample"))
    assert np.percentile(errors_m, 90) < WITHIN_M[hardware]
    assert not list(Review.objects.values_list("message"))
    (misplaced,) = (load for load in simulation.scenario.loads if load.spot.name == "EAST-HOLD")
    assert set(Alarm.objects.values_list("kind", flat=True)) == {"separation"}
    alarms = list(Alarm.objects.exclude(worst_status="warning"))  # those foretell, and are silent
    assert 1 <= len(alarms) <= 6
    assert all(misplaced.sscc in alarm.message for alarm in alarms)
    assert records.hardware_for(None) == records.hardware_for(hardware) == hardware
    with pytest.raises(InputError, match=f"holds the {hardware} demo"):
        records.hardware_for("swarm" if hardware == "chirp" else "chirp")


@pytest.mark.slow
def test_untagged_pallets_are_booked_where_they_truly_go_also_across_a_restart(
    tmp_path, monkeypatch, django_capture_on_commit_callbacks
):
    def run(simulation, duration_s):
        list(watch(simulation, duration_s, monkeypatch, django_capture_on_commit_callbacks))

    monkeypatch.setattr("warehouse.work.request", lambda *_: None)
    first = Simulation(tmp_path, seed=1)
    run(first, 14)
    sscc = first.scenario.carried()["Forklift 3"]
    assert Whereabouts.objects.get(pallet__code=sscc).carrier.name == "Forklift 3"
    first._save()

    second = Simulation(tmp_path, seed=2)
    run(second, 40)

    events = StockEvent.objects.filter(vehicle_name="Forklift 3").order_by("sequence")
    assert [event.kind for event in events[:4]] == ["retrieval", "storage"] * 2
    booked = dict(Whereabouts.objects.values_list("pallet__code", "slot__name"))
    for load in second.scenario.loads:
        if not load.tag and load.sscc not in second.scenario.carried().values():
            assert booked[load.sscc] == load.spot.name
    assert not list(Review.objects.values_list("message"))


@pytest.mark.parametrize("hardware", FILTERS)
def test_the_work_goes_on_from_wherever_it_stopped(hardware):
    left, visited = {}, set()
    for seed in range(12):
        scenario = Scenario(seed, left, RIGS[hardware].fleet)
        for _ in range(200 + 97 * seed):
            scenario.tick()
        left = scenario.spot_names()
        visited |= {load.spot.name for load in scenario.loads if load.tag}
    assert len(visited) > sum(bool(load.tag) for load in scenario.loads)
