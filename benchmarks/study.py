"""The whole grid of Fogel's study, 53 ceilings by 24 spacings, for simulated Crickets."""

import time

from benchmarks import PLOTS, Figures
from hardware.contract import drivers
from tracking.pages.study_plots import zone_plot
from tracking.planning.study import Axis, plan_study, run_study
from tracking.planning.study_hardware import hardware_of
from tracking.planning.study_result import read_result
from tracking.planning.study_trial import trial
from warehouse.units import UnitSystem

CEILINGS, SPACINGS = Axis(1.2, 6.4, 53), Axis(1.2, 3.5, 24)


def run() -> Figures:
    hardware = hardware_of(drivers.get("cricket"))
    trial(hardware, 2.4, 1.8, 0.0, 0)  # compiles
    start_s = time.process_time()
    found = run_study(plan_study(hardware, CEILINGS, SPACINGS).parameters(), lambda *_: None)
    took_s, result = time.process_time() - start_s, read_result(found)
    cells = [cell for row in result.rows for cell in row]
    figures: Figures = {
        "study_layouts": len(cells),
        "study_grid_s": took_s,
        "study_run_ms": 1000 * took_s / len(cells),
        "study_acceptable_share": sum(cell.meets(result.target_m) for cell in cells) / len(cells),
    }
    for row in result.rows:
        if (ceiling_m := row[0].ceiling_m) in (1.2, 2.4, 4.0, 6.4):
            widest_m = max((cell.spacing_m for cell in result.band(row)), default=0.0)
            figures[f"study_widest_under_{round(100 * ceiling_m)}_cm_m"] = widest_m
    PLOTS.mkdir(exist_ok=True)
    (PLOTS / "study.svg").write_text(zone_plot(result, UnitSystem.METRIC), encoding="utf-8")
    return figures
