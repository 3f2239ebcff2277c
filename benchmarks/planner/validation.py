"""The error of simulated tracking, over what the heat map says for the same places."""

from dataclasses import replace

from benchmarks import Figures
from benchmarks.planner.halls import AISLES, BRIEF, OPEN, RACKED
from hardware.contract import drivers
from tracking.planning.accuracy import ErrorMap
from tracking.planning.hall import Hall, rectangle_m
from tracking.planning.proposal import propose
from tracking.planning.smoothing import tracked_table
from tracking.planning.trial import drive

SPEEDS_MPS = {"walking": 1.4, "driving": 3.0}
CASES = {  # with the target that the layout is proposed for
    "dwm1001_open": ("dwm1001", OPEN, 0.15),
    "dwm1001_racked": ("dwm1001", RACKED, 0.15),
    "dwm1001_aisles": ("dwm1001", AISLES, 0.3),
    "dwm1001_open_tracked": ("dwm1001", OPEN, 0.3),
    "dwm1001_racked_tracked": ("dwm1001", RACKED, 0.3),
    "dwm1001_aisles_tracked": ("dwm1001", AISLES, 0.3),
    "swarm_open": ("swarm", OPEN, 0.5),
    "marvelmind_open": ("marvelmind", OPEN, 0.03),
    "cricket_room": ("cricket", Hall(outline_m=rectangle_m(15, 10)), 0.1),
}


def run() -> Figures:
    figures: Figures = {}
    for name, (hardware, hall, target_m) in CASES.items():
        driver = drivers.get(hardware)
        sensor = driver.sensor
        assert sensor
        brief = replace(BRIEF, target_m=target_m, tracked=name.endswith("_tracked"))
        proposal = propose(hall, sensor, brief)
        beacons_m = proposal.beacons_m
        tracked = ErrorMap(proposal.scene, beacons_m, tracked_table(sensor.sigma, sensor.rate_hz))
        for pace, speed_mps in SPEEDS_MPS.items():
            trial = drive(
                hall,
                sensor,
                beacons_m,
                speed_mps=speed_mps,
                tags=40,
                rounds=round(60 * sensor.rate_hz),
                seed=1,
                filter_name=driver.filter or "range",
            )
            covered = trial.expected_m(proposal) <= target_m
            figures[f"{name}_{pace}"] = trial.ratio(tracked, covered)
    return figures
