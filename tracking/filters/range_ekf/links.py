"""A tag's links: the beacons it has heard lately, each with its latest range and its own bias."""

from tracking.contract import Floats, Records
from tracking.filters.base import ZERO, Track
from tracking.filters.compiling import step
from tracking.filters.range_ekf.state import BIAS, LINKS, MODES, STATES, Tuning

LINK_LIFE_S = 60.0


@step
def note(track: Track, readings: Records, start: int, end: int, tuning: Tuning) -> int:
    """Keep one epoch's ranges, free silent links, and return a bit for each link heard."""
    now_s, heard = readings[start]["time_s"], ZERO
    for i in range(start, end):
        link = _link_for(track, readings[i]["beacon"] + 1.0, heard, tuning)
        if link >= 0:
            track["link_time_s"][link] = now_s
            track["link_range_m"][link] = readings[i]["value"]
            heard |= 1 << link
    for link in range(LINKS):
        if track["link_beacon"][link] and abs(now_s - track["link_time_s"][link]) > LINK_LIFE_S:
            _assign(track, link, 0.0, 0.0)
    alone = heard == track["heard"] and heard & (heard - 1) == 0
    track["heard"], track["lone_epochs"] = heard, track["lone_epochs"] + 1 if alone else 0.0
    return heard


@step
def _link_for(track: Track, beacon: float, heard: int, tuning: Tuning) -> int:
    """The beacon's link, else a free one, else the stalest; -1 if this epoch has taken all."""
    beacons, times_s = track["link_beacon"], track["link_time_s"]
    chosen = ZERO - 1
    for link in range(LINKS):
        if beacons[link] == beacon:
            return link
        if heard >> link & 1 or (chosen >= 0 and not beacons[chosen]):
            continue
        if chosen < 0 or not beacons[link] or times_s[link] < times_s[chosen]:
            chosen = link
    if chosen >= 0:
        _assign(track, chosen, beacon, tuning.bias_spread_m)
    return chosen


@step
def _assign(track: Track, link: int, beacon: float, bias_spread_m: float) -> None:
    track["link_beacon"][link] = beacon
    track["link_time_s"][link] = track["link_range_m"][link] = 0.0
    bias = BIAS + link
    for mode in range(MODES):
        if track["weight"][mode]:
            track["mean"][mode, bias] = 0.0
            for other in range(STATES):
                i, j = max(bias, other), min(bias, other)
                variance = bias_spread_m * bias_spread_m if i == j else 0.0
                track["covariance"][mode, i * (i + 1) // 2 + j] = variance


@step
def gather(
    track: Track, heard: int, now_s: float, beacons_m: Floats, ranges: Records
) -> tuple[int, int]:
    """Fill `ranges` with the latest round; return their number and how many states are in use.

    A round reaches back a few times as far as it takes to hear three beacons.
    """
    n, first_s, second_s, third_s = BIAS, LINK_LIFE_S, LINK_LIFE_S, LINK_LIFE_S
    for link in range(LINKS):
        if track["link_beacon"][link]:
            n = BIAS + link + 1
            age_s = now_s - track["link_time_s"][link]
            third_s = min(third_s, max(second_s, age_s))
            second_s = min(second_s, max(first_s, age_s))
            first_s = min(first_s, age_s)
    count = 0
    for link in range(LINKS):
        beacon, age_s = int(track["link_beacon"][link]) - 1, now_s - track["link_time_s"][link]
        if 0 <= beacon < len(beacons_m) and 0 <= age_s <= 4 * third_s:
            seen = ranges[count]
            seen["link"], seen["new"] = link, heard >> link & 1 == 1
            seen["x_m"], seen["y_m"] = beacons_m[beacon, 0], beacons_m[beacon, 1]
            seen["z_m"] = beacons_m[beacon, 2]
            seen["range_m"], seen["age_s"] = track["link_range_m"][link], age_s
            count += 1
    return count, n
