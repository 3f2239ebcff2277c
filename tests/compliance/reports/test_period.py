import json
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from compliance.judge import judge
from compliance.models import JudgeState
from compliance.reports.catalogue import REPORTS
from compliance.reports.spans import covered
from hardware.models import InboxBatch
from tests import factories as make
from tests.compliance.reports.conftest import built, facts, rows, utc
from warehouse.whereabouts import Sighting, record_sightings

BLIND = "When monitoring was blind"
MINUTE = timedelta(minutes=1)


def alarm(hall, began, cleared, pallets=("A",), kind="separation", status="violation", **more):
    more = {"key": json.dumps([str(began)]), "rule_name": "Apart", **more}
    times = {"began_at": began, "opened_at": began, "cleared_at": cleared}
    return hall.alarms.create(
        kind=kind, worst_status=status, pallets=list(pallets), **times, **more
    )


@pytest.fixture
def hall(hall):
    """Stocked from the start, or all of its time would be blind."""
    make.make_pallet(hall, "STANDING", "toxic", at=(35, 15))
    return hall


@pytest.fixture
def watched(hall, clock):
    clock(utc(3, 20))
    JudgeState.objects.create(warehouse=hall, judged_at=utc(3, 20))
    return hall


def march_8(hall):
    """The clocks go forward, so it runs from 06:00 to 05:00 UTC."""
    return built("compliance", hall, since="2026-03-08", until="2026-03-08")


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), max_size=8))
def test_spans_add_up_as_their_minutes_do(pairs):
    minutes = {minute for start, end in pairs for minute in range(start, end) if 5 <= minute < 30}
    spans = [(utc(1, 1, 0, start), utc(1, 1, 0, end)) for start, end in pairs]
    assert covered(spans, (utc(1, 1, 0, 5), utc(1, 1, 0, 30))) == len(minutes) * MINUTE


def test_overlaps_count_once_and_the_period_cuts(watched):
    alarm(watched, utc(3, 7), utc(3, 8, 7))
    alarm(watched, utc(3, 8, 10), utc(3, 8, 12), "AB", acknowledged_at=utc(3, 8, 10, 4))
    alarm(watched, utc(3, 8, 11), utc(3, 8, 14), "BC", acknowledged_at=utc(3, 8, 11, 10))
    alarm(watched, utc(3, 8, 13), utc(3, 8, 15), "D", status="possible")
    alarm(watched, utc(3, 9, 4), None, "E")
    alarm(watched, utc(3, 8, 16), utc(3, 8, 20), status="warning")
    report = march_8(watched)
    found = facts(report)
    assert found["Time in violation"] == "6 h (26.1 %)"
    assert found["Further time in possible violation"] == "1 h (4.3 %)"
    assert found["Time watched and without an alarm"] == "16 h (69.6 %)"
    assert found["Median time to acknowledge"] == 7 * MINUTE
    assert found["Longest time to fix"] == 180 * MINUTE
    assert (found["Not acknowledged"], found["Not yet fixed"]) == ("2 of 4 opened", "1 of 4 opened")
    assert rows(report, "Repeat offenders") == [("A", 2, 2, 180 * MINUTE, "Apart")]


@pytest.mark.parametrize("kind", ["monitoring", "failure", "unknown"])
def test_a_blind_day_is_never_all_clear(watched, kind):
    assert march_8(watched).blocks[0].tone == "good"
    key = json.dumps([kind, "A", "place"])
    alarm(watched, utc(3, 8, 9), utc(3, 8, 10), kind=kind, status="possible", key=key)
    report = march_8(watched)
    assert report.blocks[0].tone == "warning"
    assert [row[:2] for row in rows(report, BLIND)] == [(utc(3, 8, 9), utc(3, 8, 10))]


def test_a_stopped_judge_is_blind_both_during_and_after(hall, clock):
    judge(hall.pk)
    clock(utc(1, 1, 0, 0, 5))
    judge(hall.pk)
    clock(utc(1, 1, 2))
    before, gap = rows(built("compliance", hall), BLIND)
    assert before[1::2] == (utc(1, 1), "The warehouse was not yet set up in Palletwatch")
    assert gap[:2] == (utc(1, 1, 0, 0, 5), "Still under way")
    judge(hall.pk)
    assert rows(built("compliance", hall), BLIND)[1][:2] == (utc(1, 1, 0, 0, 5), utc(1, 1, 2))


def test_late_positions_are_one_gap(hall, clock):
    pallet = make.make_pallet(hall, "A")
    clock(utc(1, 1, 1))
    for at in (utc(1, 1, 0, 20), utc(1, 1, 0, 40), utc(1, 1, 1)):
        record_sightings(hall.pk, [Sighting(at.timestamp(), pallet.pk, None, 5, 5, 0, 0, 0, 0.1)])
    judge(hall.pk)
    gap = hall.gaps.get(cause="tracking")
    assert (gap.start, gap.end) == (utc(1, 1, 0, 20), utc(1, 1, 1))


def test_a_stopped_tracker_is_blind_while_it_lasts(watched):
    link = make.make_connection(make.make_installation(watched))
    waiting = {"installation": link.installation, "connection": link, "data": b"x"}
    InboxBatch.objects.create(received_s=utc(3, 19).timestamp(), **waiting)
    assert rows(built("compliance", watched), BLIND) == [
        (utc(3, 19), "Still under way", timedelta(days=1), "Positions came late")
    ]


def test_a_time_without_rules_is_blind(watched, clock):
    for moment, enabled in ((utc(3, 8, 9), False), (utc(3, 8, 11), True)):
        clock(moment)
        for rule in watched.rules.all():
            rule.enabled = enabled
            rule.save()
    clock(utc(3, 20))
    assert rows(march_8(watched), BLIND) == [
        (utc(3, 8, 9), utc(3, 8, 11), 120 * MINUTE, "No storage rule was switched on")
    ]


@pytest.mark.parametrize(
    ("since", "until"),
    [("2026-03-02", "2026-03-01"), ("0001-01-01", "9999-12-31"), ("2020-01-01", "2026-01-01")],
)
def test_an_impossible_period_is_refused(watched, since, until):
    assert REPORTS["compliance"].form({"since": since, "until": until}, watched).non_field_errors()


def test_a_new_warehouse_is_reported_from_its_first_day_and_is_blind_until_stocked(db, clock):
    clock(utc(3, 8, 10))
    new = make.make_warehouse("New")
    clock(utc(3, 9, 12))
    make.make_pallet(new, "P", at=(5, 5))
    JudgeState.objects.create(warehouse=new, judged_at=utc(3, 9, 12))
    assert [(row[0], row[1], row[3]) for row in rows(built("compliance", new), BLIND)] == [
        (utc(3, 8), utc(3, 8, 10), "The warehouse was not yet set up in Palletwatch"),
        (utc(3, 8, 10), utc(3, 9, 12), "No stock had been entered"),
    ]
