"""The way of a measurement, in order.

1. Receive: `hardware.inbox.receive`, called by a request or by `hardware.listeners`.
2. Track and 3. Judge: the stages below, run by `palletwatch.single` or `palletwatch.celery`.
4. Tell: `warehouse.push`, after each commit.

The other stages book forklifts' and tags' moves, look after the hardware, or do slow work aside.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from compliance import judge
from compliance.notifications import siren_state
from compliance.reports import schedule
from hardware import drain, inbox, watchdog
from palletwatch import retention
from tracking import beacon_watch
from tracking.handling import resting
from tracking.handling import stage as handling
from warehouse.jobs import running as jobs
from warehouse.outbox import delivering

SWEEP_INTERVAL_S = 1.0


class Stage(NamedTuple):
    due: Callable[[], list[int]]  # the keys that a sweep runs it for
    run: Callable[[int], bool]  # one pass for one key; true if more is waiting
    slow: bool = False  # it waits on other systems or works for long: see `palletwatch.aside`


STAGES = {
    "track": Stage(drain.due, drain.drain),
    "handle": Stage(handling.due, partial(handling.handle, tracking_lag_s=inbox.lag_s)),
    "book tags": Stage(resting.due, resting.book),
    "watch": Stage(watchdog.due, watchdog.watch),
    "judge": Stage(judge.due, judge.judge),
    "make reports": Stage(schedule.due, schedule.make, slow=True),
    jobs.STAGE: Stage(jobs.due, jobs.run, slow=True),
    "check beacons": Stage(beacon_watch.due, beacon_watch.check, slow=True),
    "prune": Stage(retention.due, retention.prune, slow=True),
    "deliver": Stage(delivering.due, partial(delivering.deliver, present=siren_state), slow=True),
}
