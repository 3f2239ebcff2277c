"""Finds each period's train of chirps in the last few seconds, knowing nothing of position."""

import math

from tracking.contract import Floats
from tracking.filters.base import ZERO
from tracking.filters.compiling import kernel, step

LINKS, LEAST_LINKS = 9, 7  # periods looked at, and chirps that must be found in them
ACCELERATION_MPS2, SPEED_MPS = 1.8, 2.5
ECHO_S = (0.001, 0.06)

# A train: when a chirp last arrived (NaN if there is no train), how much longer than nominal the
# period then was, the mean size of the change from one period to the next, and the mean stretch.
HEAD, STRETCH, BEND, MEAN_STRETCH, TRAIN_SIZE = 0, 1, 2, 3, 4


@kernel
def find_trains(
    clocks_s: Floats, periods_s: Floats, sound_mps: float, trains: Floats, links: Floats
) -> None:
    """`periods_s` are distinct and sorted; `links` is scratch of (2, LINKS)."""
    for p in range(len(periods_s)):
        period_s, train = periods_s[p], trains[p]
        apart_s = period_s - periods_s[p - 1] if p else math.inf
        if p + 1 < len(periods_s):
            apart_s = min(apart_s, periods_s[p + 1] - period_s)
        most_s = min(apart_s / 2, SPEED_MPS * period_s / sound_mps)
        slack_s = min(max(ACCELERATION_MPS2 * period_s**2 / sound_mps, 3e-4), most_s)
        train[HEAD], least_cost = math.nan, math.inf
        for head in range(len(clocks_s) - 1, -1, -1):
            if clocks_s[-1] - clocks_s[head] > 2.1 * period_s:
                break
            for skip in range(1, 3):
                due_s = clocks_s[head] - skip * period_s
                stretch_s = (due_s - _nearest_s(clocks_s, due_s)) / skip
                if abs(stretch_s) > most_s:
                    continue
                links[0, 0] = clocks_s[head]
                found, bend_s = _chain(clocks_s, period_s, stretch_s, slack_s, links[0])
                age = (clocks_s[-1] - clocks_s[head]) / period_s
                cost = bend_s / slack_s + 0.1 * (LINKS - found) + 0.15 * age
                if found >= LEAST_LINKS and cost < least_cost:
                    least_cost = cost
                    train[HEAD], train[STRETCH], train[BEND] = clocks_s[head], stretch_s, bend_s
                    for k in range(LINKS):
                        links[1, k] = links[0, k]
                        if k and not math.isnan(links[0, k]):
                            train[MEAN_STRETCH] = (links[0, 0] - links[0, k]) / k - period_s
        if least_cost < math.inf:
            train[HEAD] -= _echo_delay_s(clocks_s, links[1])


@step
def _chain(
    clocks_s: Floats, period_s: float, stretch_s: float, slack_s: float, links: Floats
) -> tuple[int, float]:
    """Walk back from links[0], a period at a time. Gives the chirps found and the mean bend."""
    last, found, bends_s, first_s = ZERO, 1, 0.0, stretch_s
    for k in range(1, LINKS):
        due_s = links[last] - (k - last) * (period_s + stretch_s)
        heard_s = _nearest_s(clocks_s, due_s)
        links[k] = math.nan
        if abs(heard_s - due_s) < slack_s * min(k - last, 2):
            stretch_s += (due_s - heard_s) / (k - last)
            bends_s += abs(heard_s - due_s)
            links[k], last, found = heard_s, k, found + 1
    # A train that strays this far on average belongs to a neighbouring period.
    if last and abs((links[0] - links[last]) / last - period_s) > abs(first_s) + 2 * slack_s:
        found = 0
    return found, bends_s / max(found - 2, 1)


@step
def _echo_delay_s(clocks_s: Floats, links: Floats) -> float:
    """How far the earliest parallel train runs ahead of this one, which is then its echo."""
    longest_s = 0.0
    for k in range(3):
        for clock_s in clocks_s:
            delay_s = links[k] - clock_s
            if max(ECHO_S[0], longest_s) < delay_s < ECHO_S[1]:
                found, drifted_s = 0, delay_s
                for link_s in links:
                    if not math.isnan(link_s):
                        ahead_s = link_s - _nearest_s(clocks_s, link_s - drifted_s)
                        if abs(ahead_s - drifted_s) < ECHO_S[0] / 2:
                            found, drifted_s = found + 1, ahead_s
                if found >= LEAST_LINKS - 2:
                    longest_s = delay_s
    return longest_s


@step
def _nearest_s(clocks_s: Floats, due_s: float) -> float:
    low, high = 0, len(clocks_s) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if clocks_s[middle] < due_s:
            low = middle
        else:
            high = middle
    return clocks_s[low] if due_s - clocks_s[low] < clocks_s[high] - due_s else clocks_s[high]
