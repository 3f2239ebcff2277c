import math
import time

import pytest
from django.urls import reverse

from compliance.judge import judge
from tests import factories
from tests.tracking.handling.yard import Yard
from tests.warehouse.api.clients import member, refused
from tests.warehouse.pages.browsing import signed_in
from tracking.handling import stage
from tracking.handling.resolving import resolve
from tracking.models import TrailPiece
from warehouse import events, whereabouts
from warehouse.errors import InputError
from warehouse.models import AuditEntry, StockEvent

pytestmark = pytest.mark.django_db

MOVED = [("retrieval", "A", "S0"), ("storage", "A", "S5")]


@pytest.fixture
def yard():
    return Yard()


def fault_alarms(yard):
    judge(yard.hall.pk)
    status = member(yard.hall, "viewer").get(f"warehouses/{yard.hall.pk}/status/").json()
    return status["active_alarms"]


def test_between_two_slots_the_radius_covers_both_until_a_person_says(yard):
    yard.move(100, "A", 0, 5.5)
    where, doubted = yard.where("A"), StockEvent.objects.last()
    assert (yard.doubts(), where.slot) == (["two_slots"], None)
    assert doubted.confidence < 0.7
    for slot in yard.slots[5:7]:
        assert math.dist((where.x_m, where.y_m), (slot.x_m, slot.y_m)) < where.radius95_m
    resolve(yard.review(), slot=yard.slots[5])
    correction = StockEvent.objects.last()
    assert (correction.corrects, correction.confidence, correction.source) == (doubted, 1, "review")
    assert (yard.place("A"), yard.book(), yard.doubts()) == ("S5", MOVED, [])


def test_a_slot_is_not_taken_twice_in_silence(yard):
    yard.say(100, "lift", "A", at=0)
    yard.say(130, "put_down", slot=yard.slots[1])
    assert (yard.doubts(), yard.place("B"), yard.hall.faults.count()) == (["slot_taken"], "S1", 1)
    with pytest.raises(InputError, match="S1 holds B"):
        resolve(yard.review(), slot=yard.slots[1])
    whereabouts.put_in_slot(yard.pallets["B"], yard.slots[7])
    resolve(yard.review(), slot=yard.slots[1])
    assert (yard.doubts(), yard.place("A"), yard.hall.faults.count()) == ([], "S1", 0)


def test_a_slot_in_which_a_tagged_pallet_rests_is_taken_too(yard):
    slot, tagged = yard.slots[1], yard.pallets["B"]
    here = whereabouts.Sighting(time.time(), tagged.pk, None, slot.x_m, slot.y_m, 0, 0, 0, 0.1)
    whereabouts.record_sightings(yard.hall.pk, [here])
    events.record("storage", tagged, slot=slot, occurred_at=yard.start, source="tag")
    yard.say(100, "lift", "A", at=0)
    yard.say(130, "put_down", slot=slot)
    assert (slot.contents.filter(pallet=tagged).exists(), yard.doubts()) == (False, ["slot_taken"])


def test_a_load_that_is_not_scanned_is_an_alarm_while_it_is_carried(yard):
    yard.say(100, "lift", at=0)
    assert fault_alarms(yard) == 0
    yard.wait(stage.SCAN_WAIT_S)
    assert (yard.doubts(), fault_alarms(yard)) == (["no_scan"], 1)
    here = whereabouts.Sighting(time.time(), None, yard.truck.pk, 20, 10, 0, 0, 0, 0.1)
    whereabouts.record_sightings(yard.hall.pk, [here])
    yard.say(125, "scan", "A")
    assert (yard.doubts(), fault_alarms(yard), yard.place("A")) == ([], 0, "Truck")


@pytest.mark.parametrize(
    ("labels", "doubt"),
    [([], "no_scan"), (["Z"], "unknown_label"), (["A", "B"], "two_labels"), (["C"], "elsewhere")],
)
def test_naming_the_pallet_books_the_whole_trip(yard, labels, doubt):
    yard.say(100, "lift", at=0)
    for number, label in enumerate(labels):
        yard.say(101 + number, "scan", label)
    yard.say(130, "put_down", at=5)
    assert (yard.doubts(), yard.place("A"), yard.hall.faults.count()) == ([doubt], "S0", 1)
    TrailPiece.objects.all().delete()  # the answer may come days later
    resolve(yard.review(), label="a")
    assert [yard.place(code) for code in "ABC"] == ["S5", "S1", "S2"]
    assert (yard.book(), yard.doubts(), yard.hall.faults.count()) == (MOVED, [], 0)


def test_an_accepted_doubt_does_not_come_back(yard):
    yard.say(100, "lift", "C", at=0)
    resolve(yard.review(), note="It was moved by hand")
    yard.say(99, "height", fork_height_m=0.1)
    yard.say(130, "put_down", at=5)
    assert (yard.doubts(), yard.place("C")) == ([], "S5")


def test_a_put_down_with_nothing_lifted(yard):
    yard.say(130, "put_down", at=5)
    assert (yard.doubts(), yard.book(), fault_alarms(yard)) == (["nothing_lifted"], [], 1)
    resolve(yard.review(), label="A")
    assert (yard.place("A"), yard.book(), yard.doubts()) == ("S5", MOVED[1:], [])


def test_a_lost_put_down_leaves_the_pallet_without_a_place(yard):
    for time_s, code, at in [(100, "A", 0), (200, "B", 1)]:
        yard.say(time_s - 2, "scan", code)
        yard.say(time_s, "lift", at=at)
    assert (yard.doubts(), yard.place("A"), yard.place("B")) == (["no_put_down"], None, "Truck")
    resolve(yard.review(), slot=yard.slots[5])
    assert (yard.doubts(), yard.place("A"), yard.place("B")) == ([], "S5", "Truck")
    assert yard.book() == [*MOVED, ("retrieval", "B", "S1")]


def test_an_officer_settles_a_review_on_its_page(yard):
    yard.move(100, "A", 0, 5.5)
    url = reverse("review-detail", args=[yard.hall.pk, yard.review().pk])
    viewer = signed_in(factories.make_user("viewer", yard.hall))
    assert viewer.post(url, {"note": "Fine"}).status_code == 403
    officer = signed_in(factories.make_user("officer", yard.hall, "officer"))
    assert "Give an answer" in officer.post(url, {}).text
    assert "no slot S99" in officer.post(url, {"slot": "S99"}).text
    assert officer.post(url, {"likely": yard.slots[6].pk}).status_code == 302
    assert yard.place("A") == "S6"
    assert AuditEntry.objects.get(action="review.resolved").actor == "officer"
    assert "It is in S6." in viewer.get(url).text


def test_the_api_settles_a_review_once(yard):
    yard.move(100, "Z", 0, 5)
    api = member(yard.hall, "officer")
    (pk,) = api.listed("reviews", open="true")
    path = f"reviews/{pk}/resolve/"
    assert member(yard.hall, "viewer").post(path, {"label": "A"}).status_code == 403
    for wrong in ({}, {"label": "Z"}, {"floor": True}, {"label": "A", "slot": yard.slots[5].pk}):
        assert refused(api.post(path, wrong)) == ["non_field_errors"]
    assert api.post(path, {"label": "A"}).json()["outcome"] == "It was A."
    assert (api.post(path, {"label": "B"}).status_code, yard.book()) == (409, MOVED)


def test_the_api_takes_each_report_once_and_a_list_whole_or_not_at_all(yard):
    api, path = member(yard.hall, "driver"), f"vehicles/{yard.truck.pk}/reports/"
    lift = {"id": "1", "kind": "lift", "label": "A", "slot": yard.slots[0].pk}
    down = {"id": "2", "kind": "put_down", "slot": yard.slots[5].pk}
    assert member(yard.hall, "viewer").post(path, lift).status_code == 403
    assert member(factories.make_warehouse("Other"), "officer").post(path, lift).status_code == 404
    for wrong in (
        {"id": "3", "kind": "scan", "label": "]C100395212340000123455"},
        {"id": "3", "kind": "scan"},
        {"id": "3", "kind": "height", "fork_height_m": 1e9},
        {"id": "1", "kind": "put_down"},
        {"kind": "lift", "time": "2199-01-01T00:00:00Z"},
        {"kind": "lift"},
        None,
    ):
        assert refused(api.post(path, [lift, wrong])) == ["1"], wrong
    assert api.post(path, lift).json() == {"accepted": 1, "repeated": 0}
    assert api.post(path, [lift, down]).json() == {"accepted": 1, "repeated": 1}
    yard.work()
    assert yard.book() == MOVED
