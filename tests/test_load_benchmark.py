import json
import math
from collections import Counter

import pytest

from benchmarks.load import offences
from benchmarks.load.scene import OFFENDERS, Scene
from benchmarks.load.traffic import Traffic


def test_an_alarm_that_never_comes_or_comes_uncalled_is_counted():
    decided = {("A", "X"): [10, 22], ("B", "X"): [11], ("C", "X"): [12, 24]}
    arrived = {("A", "X"): [9, 10.25, 22.5], ("C", "X"): [25], ("D", "X"): [5]}

    assert offences.delays_s(decided, arrived) == ([0.25, 0.5, 13, math.inf, math.inf], 2)


def test_two_missing_alarms_in_120_spoil_the_99th_percentile():
    assert offences.percentile([*range(119), math.inf], 99) == 118
    assert offences.percentile([*range(118), math.inf, math.inf], 99) == math.inf


@pytest.mark.parametrize("post_ms", [100, 500])
def test_every_tag_reports_at_its_rate_and_never_ahead_of_its_post(post_ms):
    traffic = Traffic(Scene(pallets=200, vehicles=3), seconds=10, post_ms=post_ms)
    heard = Counter()
    for post in traffic.posts:
        items = json.loads(post.body(1000))
        assert len(items) == post.readings
        assert all(0 < 1000 + post.due_s - item["time"] < 2 * post_ms / 1000 for item in items)
        heard.update(item["tag"] for item in items)

    assert Counter(heard.values()) == {2 * 5: 200, 100 * 5: 3 + OFFENDERS}
