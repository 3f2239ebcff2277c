"""A finished study with made-up errors, for pages that only show one."""

from hardware.contract import drivers
from tracking.pages.study import FUNCTION
from tracking.planning.study import Axis, plan_study
from tracking.planning.study_hardware import hardware_of


def found(own_errors_m=(0.04, 0.08, 0.3), placed=1.0):
    def row(ceiling_m, errors_m):
        return [[ceiling_m, n, 1, placed, m, m and 2 * m] for n, m in enumerate(errors_m, 1)]

    missed_m = [0.3] * len(own_errors_m)
    return {
        "filter": "Some filter",
        "target_m": 0.1,
        "spacings": len(own_errors_m),
        "grid": row(2, [0.04, *missed_m[1:]]) + row(4, missed_m),
        "own": row(3.048, own_errors_m),
    }


def make_study(hall, **more):
    cricket = hardware_of(drivers.get("cricket"))
    study = plan_study(cricket, Axis(2, 4, 2), Axis(1, 3, 3), own_ceiling_m=3.048)
    fields = {"title": "Study", "state": "done", "result": found(), **more}
    return hall.jobs.create(function=FUNCTION, parameters=study.parameters(), **fields)
