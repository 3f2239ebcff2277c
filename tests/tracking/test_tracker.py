import numpy as np
import pytest

from tests.tracking.filters.scenes import (
    NOW,
    ROOM,
    WAREHOUSE,
    levels,
    positions,
    ranges,
    shuttle,
    standing,
)
from tracking.contract import FIX, READING, Filter, Kind, Site, filters
from tracking.tracker import FilterError, Tracker
from tracking.warming import warm_up
from warehouse.errors import InputError

TAGS = (-(2**63), 0, 2**63 - 1)
HERE = standing((5, 4, 1), 0, 10)
BESIDE = standing((6, 4, 1), 0, 10)


@pytest.fixture
def install(monkeypatch):
    def install(update):
        class Outside(Filter):
            label = "Outside"
            kinds = frozenset({Kind.RANGE})
            learnt = b""

            def update(self, readings):
                self.learnt += b"+"
                return update(readings)

            def save_tag(self, tag):
                return b""

            def restore_tag(self, tag, state):
                raise ValueError("unreadable")

            def save_shared(self):
                return self.learnt

            def restore_shared(self, state):
                self.learnt = state

        monkeypatch.setitem(filters.loaded, "outside", Outside)

    return install


def mixed_readings():
    path = shuttle(0, 8)
    readings = np.hstack(
        [
            ranges(WAREHOUSE, path, tag=TAGS[0], noise_m=0.2),
            positions(path[20:50], tag=TAGS[0], radius_m=0.05),
            levels(WAREHOUSE, path[::5], tag=TAGS[1]),
            ranges(WAREHOUSE, standing((40, 9, 3), 0, 300, 5), tag=TAGS[2], noise_m=0.1),
        ]
    )
    return readings[np.argsort(readings["time_s"], kind="stable")]


def by_time(readings):
    return np.split(readings, np.flatnonzero(np.diff(readings["time_s"])) + 1)


def test_batching_does_not_change_the_fixes():
    readings, tracker = mixed_readings(), Tracker(WAREHOUSE)
    fixes = np.hstack([tracker.update(batch) for batch in by_time(readings)])
    handover = 10  # the second in which the positions have stopped but still count as fresh
    assert len(fixes) == 80 - handover + 16 + 60
    assert np.array_equal(fixes, Tracker(WAREHOUSE).update(readings))


def test_saving_and_restoring_does_not_change_the_fixes():
    readings, states, fixes = mixed_readings(), {}, []
    for batch in by_time(readings):
        tracker = Tracker(WAREHOUSE)
        for tag, state in states.items():
            tracker.restore_tag(tag, memoryview(state))
        fixes.append(tracker.update(batch))
        states = {tag: tracker.save_tag(tag) for tag in TAGS}
    assert np.array_equal(np.hstack(fixes), Tracker(WAREHOUSE).update(readings))


def test_a_standing_pallets_state_is_under_a_kilobyte():
    tracker = Tracker(WAREHOUSE)
    tracker.update(mixed_readings())
    assert 0 < len(tracker.save_tag(TAGS[2])) < 1000


@pytest.mark.parametrize(
    "damage",
    [
        lambda state: b"",
        lambda state: b"junk",
        lambda state: state[:-8],
        lambda state: b"\x02" + state[1:],
        lambda state: state[:-1] + bytes([state[-1] ^ 1]),
    ],
)
def test_an_unreadable_state_starts_the_tag_afresh(damage):
    tracker, later = Tracker(ROOM), ranges(ROOM, standing((9, 9, 1), 10, 11))
    tracker.update(ranges(ROOM, HERE))
    tracker.restore_tag(1, damage(tracker.save_tag(1)))
    assert np.array_equal(tracker.update(later), Tracker(ROOM).update(later))


def test_a_state_from_other_beacons_is_dropped():
    before, after = Tracker(ROOM), Tracker(Site(beacons_m=ROOM.beacons_m[::-1]))
    before.update(ranges(ROOM, HERE))
    after.restore_tag(1, before.save_tag(1))
    assert after.save_tag(1) == b""


def test_a_late_reading_is_ignored_but_a_clock_set_back_is_followed():
    tracker = Tracker(ROOM)
    tracker.update(ranges(ROOM, HERE))
    assert len(tracker.update(ranges(ROOM, HERE[:1]))) == 0
    (fix,) = tracker.update(ranges(ROOM, [(-3600, 9, 9, 1)]))
    assert fix["x_m"] == pytest.approx(9, abs=0.05)


def test_no_readings_give_no_fixes():
    fixes = Tracker(ROOM).update(np.empty(0, READING))
    assert (fixes.dtype, len(fixes)) == (FIX, 0)


@pytest.mark.parametrize(
    ("chosen", "radius_m", "x_m"),
    [("range", 0.01, 5), ("position", 9, 6), ("", 0.01, 6), ("", 9, 5)],
)
def test_the_chosen_filter_leads_or_else_the_better_one(chosen, radius_m, x_m):
    readings = np.hstack([ranges(ROOM, HERE), positions(BESIDE, radius_m=radius_m)])
    assert Tracker(ROOM, chosen).update(readings)["x_m"].round().tolist() == [x_m] * 100


def test_another_filter_takes_over_when_the_chosen_one_falls_silent():
    fixes = Tracker(ROOM, "range").update(np.hstack([ranges(ROOM, HERE[:30]), positions(BESIDE)]))
    taken_over = fixes[fixes["x_m"] == 6]
    assert taken_over["time_s"][0] - NOW == pytest.approx(4, abs=0.11)
    assert len(fixes) == 30 + len(taken_over)


def test_filters_of_like_radius_do_not_flicker():
    usual_m = Tracker(ROOM).update(ranges(ROOM, HERE))["radius95_m"]
    sent = positions(BESIDE)
    sent["value"] = usual_m * np.resize([0.8, 0.8, 1.25, 1.25], 100)
    fixes = Tracker(ROOM).update(np.hstack([ranges(ROOM, HERE), sent]))
    assert fixes["x_m"].tolist() == [6] * 100


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        (None, "array of FIX"),
        (np.zeros(3), "array of FIX"),
        (np.array([(0, 1, np.nan, 0, 0, 0, 0, 1)], FIX), "x_m is not finite"),
        (np.array([(0, 1, 0, 0, 0, 0, 0, 0)], FIX), "not positive"),
        (np.array([(0, 2, 0, 0, 0, 0, 0, 1)], FIX), "tag it was not given"),
    ],
)
def test_a_plugins_bad_result_is_refused(install, result, cause):
    install(lambda readings: result)
    with pytest.raises(FilterError, match=f"'outside'.*{cause}"):
        Tracker(ROOM, "outside").update(ranges(ROOM, HERE))


def test_shared_state_reaches_the_next_tracker(install):
    install(lambda readings: np.empty(0, FIX))
    before, after = Tracker(ROOM, "outside"), Tracker(ROOM, "outside")
    before.update(ranges(ROOM, HERE))
    after.restore_shared(before.save_shared())
    after.update(ranges(ROOM, HERE))
    assert after.save_shared().endswith(b"outside++")


def test_warm_up_outlives_a_failing_plugin(install, caplog):
    install(lambda readings: 1 / 0)
    warm_up(["outside"])
    assert caplog.messages == ["Filter outside failed to warm up: division by zero"]


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [("nope", {}, "no filter 'nope'"), ("position", {"radius95_m": -1}, "radius95_m")],
)
def test_a_bad_choice_names_its_cause(name, settings, cause):
    with pytest.raises(InputError, match=cause):
        Tracker(ROOM, name, settings)
