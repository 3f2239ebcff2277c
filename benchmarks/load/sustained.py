"""Traffic on schedule, with a browser watching."""

import asyncio
import math
import time
from contextlib import closing
from typing import NamedTuple

from benchmarks import Figures
from benchmarks.load import offences
from benchmarks.load.rig import Rig, running
from benchmarks.load.scene import Scene
from benchmarks.load.sending import Sender
from benchmarks.load.traffic import PRIMING_S, Traffic
from benchmarks.load.watching import watching

LEAD_IN_S, SAMPLE_S, CATCH_UP_S, LAST_ALARM_S = 3, 0.47, 60, 2
DAY_S, GB, TABLES_SHOWN = 86_400, 1e9, 8


class _Sample(NamedTuple):
    time_s: float
    processed: int
    backlog: int  # sent and not turned away, but not yet processed
    unjudged: int


def measure(scene: Scene, seconds: int, trackers: int, post_ms: int) -> Figures:
    traffic = Traffic(scene, LEAD_IN_S + seconds, post_ms)
    with running(scene, trackers) as rig:
        return asyncio.run(_drive(rig, traffic, seconds))


async def prime(rig: Rig, traffic: Traffic, start_s: int) -> None:
    """Every tag's first fix, tracked and judged."""
    with closing(Sender(rig)) as sender:
        await sender.flat_out(traffic.priming, start_s)
    rig.catch_up(5 * CATCH_UP_S)
    expected = sum(post.readings for post in traffic.priming)
    if rig.processed() != expected or rig.unjudged_changes():
        raise RuntimeError(
            f"Of the first {expected:,} readings, {rig.processed():,} were processed "
            f"({dict(sender.readings)}), and {rig.unjudged_changes()} changes are unjudged."
        )


async def _drive(rig: Rig, traffic: Traffic, seconds: int) -> Figures:
    rig.catch_up(CATCH_UP_S)
    primed_s = int(time.time()) - PRIMING_S
    await prime(rig, traffic, primed_s)
    primed, sender = rig.processed(), Sender(rig)

    def sample() -> _Sample:
        processed, counts = rig.processed() - primed, sender.readings
        backlog = counts["sent"] - counts["refused"] - counts["failed"] - processed
        return _Sample(time.time(), processed, backlog, rig.unjudged_changes())

    async with watching(rig) as watcher:
        start_s = math.ceil(time.time()) - PRIMING_S
        from_s = start_s + PRIMING_S + LEAD_IN_S
        sending = asyncio.create_task(sender.on_schedule(traffic.posts, start_s))
        await asyncio.sleep(from_s - time.time())
        sizes, used_s = await asyncio.to_thread(lambda: (rig.table_bytes(), rig.processor_s()))
        samples, characters = [await asyncio.to_thread(sample)], watcher.characters
        while (left_s := from_s + seconds - time.time()) > 0:
            await asyncio.sleep(min(SAMPLE_S, left_s))
            samples.append(await asyncio.to_thread(sample))
        used_s = {name: s - used_s[name] for name, s in rig.processor_s().items()}
        characters = watcher.characters - characters
        await sending
        sender.close()
        await asyncio.to_thread(rig.catch_up, CATCH_UP_S)
        catch_up_s = time.time() - from_s - seconds
        await asyncio.sleep(LAST_ALARM_S)

    first, last, counts = samples[0], samples[-1], sender.readings
    window_s, tenth = last.time_s - first.time_s, max(len(samples) // 10, 1)
    decided = offences.decided_s(traffic, primed_s, start_s)
    return {
        "seconds": window_s,
        "offered_per_s": counts["sent"] / (LEAD_IN_S + seconds),
        "readings_per_s": (last.processed - first.processed) / window_s,
        "lost": counts["acknowledged"] - (rig.processed() - primed),
        "rejected": rig.rejected(),
        "refused": counts["refused"],
        "failed": counts["failed"],
        "backlog_start": sum(each.backlog for each in samples[:tenth]) // tenth,
        "backlog_end": sum(each.backlog for each in samples[-tenth:]) // tenth,
        "backlog_max": max(each.backlog for each in samples),
        "unjudged_passes_end": last.unjudged,
        "unjudged_passes_max": max(each.unjudged for each in samples),
        "catch_up_s": catch_up_s,
        **_alarm_figures(*offences.delays_s(decided, watcher.arrived_s)),
        "sender_late_max_s": sender.latest_s,
        "websocket_kb_per_s": characters / 1000 / window_s,
        **{f"cores_{name}": s / window_s for name, s in used_s.items()},
        **{f"peak_mb_{name}": mb for name, mb in rig.peak_mb().items()},
        **_growth(sizes, rig.table_bytes(), seconds),
    }


def _alarm_figures(delays_s: list[float], unexpected: int) -> Figures:
    figures: Figures = {
        "alarms": len(delays_s),
        "alarms_missing": delays_s.count(math.inf),
        "alarms_unexpected": unexpected,
    }
    for name, percent in (("p50", 50), ("p90", 90), ("p99", 99), ("max", 100)) if delays_s else ():
        delay_s = offences.percentile(delays_s, percent)
        figures[f"alarm_{name}_s"] = delay_s if delay_s < math.inf else "never"
    return figures


def _growth(before: dict[str, int], after: dict[str, int], seconds: int) -> Figures:
    daily = {name: (after[name] - size) * DAY_S / seconds / GB for name, size in before.items()}
    largest = sorted(daily, key=daily.__getitem__, reverse=True)[:TABLES_SHOWN]
    figures: Figures = {"gb_per_day": sum(daily.values())} if daily else {}
    return figures | {f"gb_per_day_{name}": daily[name] for name in largest}
