import random

import pytest

from compliance import judge
from compliance.services import acknowledge
from tests.factories import make_user
from warehouse import whereabouts


def test_alarm_opens_only_after_the_on_delay(hall):
    hall.see(10, at_s=0)
    hall.judge(at_s=1.9)
    assert hall.active() == []
    hall.judge(at_s=2.1)
    (alarm,) = hall.active()
    assert (alarm.status, alarm.pallets) == ("violation", ["ACID", "BASE"])
    assert (float(alarm.measured), alarm.limit, alarm.unit) == (
        pytest.approx(10, abs=0.01),
        "20",
        "ft",
    )
    assert alarm.began_at.timestamp() == pytest.approx(hall.start_s, abs=1e-3)


def test_passing_by_within_the_on_delay_raises_nothing(hall):
    hall.see(10, at_s=0)
    hall.judge()
    hall.see(40, at_s=1.5)
    hall.judge(at_s=30)
    assert hall.transitions() == []


def test_a_breach_that_came_and_went_while_the_judge_was_away_is_recorded(hall):
    for at_s, gap_ft in [(0, 10), (3, 10), (4, 40), (8, 40)]:
        hall.see(gap_ft, at_s)
    judge._worlds.clear()
    hall.judge()
    assert hall.transitions() == ["opened", "cleared"]


def test_alarm_clears_once_the_tag_has_been_seen_clear_for_the_off_delay(alarmed):
    alarmed.see(40, at_s=3)
    alarmed.see(40, at_s=5.9)
    alarmed.judge()
    assert len(alarmed.active()) == 1
    alarmed.see(40, at_s=6.1)
    alarmed.judge()
    assert alarmed.transitions() == ["opened", "cleared"]


def test_one_stray_fix_and_then_silence_clears_nothing(alarmed):
    alarmed.see(40, at_s=3)
    alarmed.judge(at_s=50)
    assert len(alarmed.active()) == 1
    alarmed.judge(at_s=100)
    assert alarmed.active()[0].held_because == "Where ACID is now is not known."
    assert [alarm.pallets for alarm in alarmed.active("unknown")] == [["ACID"]]


def test_moving_the_other_pallet_does_not_clear_a_silent_tags_alarm(alarmed):
    alarmed.judge(at_s=100)
    whereabouts.put_at(alarmed.base, 38, 10)
    alarmed.judge(at_s=101)
    assert len(alarmed.active()) == 1


def test_withdrawing_a_place_does_not_clear_an_alarm(alarmed):
    whereabouts.forget(alarmed.base)
    alarmed.judge()
    assert alarmed.active()[0].held_because == "Where BASE is now is not known."


def test_placing_a_silent_pallet_by_hand_ends_both_alarms(alarmed):
    alarmed.judge(at_s=100)
    whereabouts.put_at(alarmed.acid, 38, 10)
    alarmed.judge(at_s=101)
    assert not alarmed.warehouse.alarms.active()


def test_noise_at_the_limit_gives_one_alarm(hall):
    noise = random.Random(1)
    for step in range(200):
        hall.see(noise.gauss(20.2, 0.4), at_s=step / 2)
        hall.judge()
    assert hall.transitions() == ["opened", "worsened"]


def test_a_possible_breach_that_becomes_certain_must_be_acknowledged_again(hall):
    hall.see(20, at_s=0)
    hall.judge(at_s=3)
    (alarm,) = hall.active()
    assert alarm.status == "possible"
    acknowledge(alarm, make_user("olga"), "Looks fine to me")
    hall.see(20.1, at_s=4)
    hall.judge()
    assert hall.active()[0].state == "acknowledged"
    hall.see(10, at_s=5)
    hall.judge()
    assert [(alarm.state, alarm.status) for alarm in hall.active()] == [("open", "violation")]
