import pytest

from compliance.judge import judge
from compliance.models import Alarm
from tests.factories import make_pallet, make_warehouse
from tests.warehouse.api.clients import member, refused


@pytest.fixture
def hall(db):
    """With 1,200 gal of acid."""
    hall = make_warehouse()
    make_pallet(hall, "ACID", gal=1200, at=(5, 5))
    judge(hall.pk)
    return hall


def acknowledge(api, comment="On my way"):
    return api.post(f"alarms/{Alarm.objects.get().pk}/acknowledge/", {"comment": comment})


def test_figures_are_decimal_strings_or_null(hall):
    make_pallet(hall, "LOST", "base")
    judge(hall.pk)
    api = member(hall, "viewer")
    assert api.listed("alarms", "measured") == [None, "1200"]
    assert api.listed("alarms", "limit") == [None, "1000"]


def test_the_filters_follow_an_alarm_through_its_states(hall):
    api = member(hall, "officer")

    def found():
        states = [state for state in Alarm.State.values if api.listed("alarms", state=state)]
        return states, api.listed("alarms", "state", active=True)

    assert found() == (["open"], ["open"])
    assert acknowledge(api).json()["comment"] == "On my way"
    assert found() == (["acknowledged"], ["acknowledged"])
    assert api.delete(f"pallets/{hall.pallets.get().pk}/").status_code == 204
    judge(hall.pk)
    assert found() == (["cleared"], [])


@pytest.mark.parametrize(("role", "scope"), [("viewer", "write"), ("officer", "read")])
def test_acknowledging_takes_an_officer_who_may_write(hall, role, scope):
    assert acknowledge(member(hall, role, scope)).status_code == 403


def test_acknowledging_takes_a_comment(hall):
    assert refused(acknowledge(member(hall, "officer"), " ")) == ["comment"]


def test_the_status_counts_alarms_and_shows_the_gauges(hall):
    status = member(hall, "viewer").get(f"warehouses/{hall.pk}/status/").json()
    assert (status["active_alarms"], status["problems"]) == (1, [])
    assert [(g["measured"], g["limit"], g["unit"]) for g in status["gauges"]] == [
        ("1200", "1000", "gal")
    ]


def test_the_status_tells_not_checked_from_no_alarms(db):
    hall = make_warehouse()
    status = member(hall, "viewer").get(f"warehouses/{hall.pk}/status/").json()
    assert (status["active_alarms"], status["judged_at"]) == (0, None)
    assert status["problems"] == [{"text": "The rules have not been checked yet.", "stalled": True}]
