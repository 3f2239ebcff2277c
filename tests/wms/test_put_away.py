"""Slots are 1.2 m apart, so an acid and a base need seven bays between their centres."""

from django.utils import timezone

from compliance import rulebook
from compliance.advice import inquire, mirror
from tests.factories import make_pallet
from tests.warehouse.pages.browsing import signed_in
from tests.wms.sending import lines, message
from warehouse import whereabouts
from warehouse.models import Change, User, Zone

DOOR = {"near_m": [0, 5]}


def nearest_for_a_base(wms):
    return wms.ask("B", lines=lines("base"), **DOOR)["nearest"][0]["slot"]


def test_the_answer_says_why_not_and_where_instead(wms):
    wms.send("receipts", message(0, lines=lines(), slot="R-01-1"))
    answer = wms.ask("B", lines=lines("base"), slot="R-02-1", count=2)
    assert answer["allowed"] is False
    assert "P1" in answer["reasons"][0]["message"]
    assert [offer["slot"] for offer in answer["nearest"]] == ["R-08-1", "R-09-1"]
    assert wms.ask("p1", slot="R-02-1")["allowed"] is True
    assert wms.reserve("B", lines=lines("base"), slot="R-02-1") is None


def test_a_reservation_counts_until_it_is_released_expires_or_is_used(wms, hall):
    def held():
        reservation = wms.reserve("P1", lines=lines(), **DOOR)
        assert (reservation["slot"], nearest_for_a_base(wms)) == ("R-01-1", "R-08-1")
        return reservation

    held()
    wms.api.delete(f"{wms.base}reservations/{held()['id']}/")
    assert nearest_for_a_base(wms) == "R-01-1"
    held()
    hall.reservations.update(expires_at=timezone.now())
    assert nearest_for_a_base(wms) == "R-01-1"
    held()
    wms.send("receipts", message(0, lines=lines(), slot="R-01-1"))
    wms.send("moves", message(1, slot="R-20-1"))
    assert nearest_for_a_base(wms) == "R-01-1"
    assert wms.api.get(f"{wms.base}reservations/").json() == {"results": []}


def test_a_pallet_on_its_way_bars_both_places_but_counts_once(wms, hall):
    wms.send("receipts", message(0, lines=lines(gal=600), slot="R-01-1"))
    assert wms.reserve("P1", slot="R-20-1")
    offers = wms.ask("B", lines=lines("base"), count=20, **DOOR)["nearest"]
    assert [offer["slot"] for offer in offers] == [f"R-{bay:02}-1" for bay in range(8, 14)]
    limit = hall.rules.get(plugin="quantity")
    limit.settings |= {"hazard": "acid", "limit": 1000, "unit": "gal"}
    limit.save()
    assert wms.ask("A", lines=lines(gal=400), slot="R-05-1")["allowed"]
    assert wms.ask("A", lines=lines(gal=401))["nowhere"]
    assert wms.reserve("A", lines=lines(gal=300))
    assert wms.ask("A2", lines=lines(gal=101))["nowhere"]


def test_the_fire_codes_separation_leaves_the_same_slots_as_asking_each(wms, hall):
    rulebook.change_pack(hall, "ifc", "add")
    hall.rules.exclude(plugin="incompatibles").delete()
    wms.send("receipts", message(0, lines=lines(), slot="R-10-1"))
    with inquire(hall.pk, make_pallet(hall, "B", "base")) as inquiry:
        offered = {offer.slot.pk for offer in inquiry.nearest(20, (11, 5))}
        for ask in inquiry.in_slot, inquiry.in_slot_briefly:
            assert offered == {pk for pk in inquiry.bays.by_pk if ask(pk).allowed}
    assert len(offered) == 7


def test_the_pages_heed_a_reservation(wms, hall):
    pallet, slot = make_pallet(hall, "P2", at=(30, 15)), hall.slots.first()
    wms.reserve("P1", lines=lines(), slot=slot.name)
    client = signed_in(User.objects.get())
    path = f"/w/{hall.pk}/pallets/{pallet.pk}/put-away/"
    assert "taken by P1 (reserved)" in client.post(path, {"slot": slot.pk}, follow=True).text


def test_a_zone_with_a_time_limit_is_allowed_but_cannot_end_a_stay(wms, hall):
    Zone.objects.create(warehouse=hall, name="Dock", outline_m=[[0, 0], [9, 0], [9, 9], [0, 9]])
    hall.rules.create(name="Stay", plugin="stay", settings={"longest": 2, "zone": "Dock"})
    answer = wms.ask("A", lines=lines(), slot="R-01-1")
    assert (answer["allowed"], answer["nearest"][0]["slot"]) == (True, "R-01-1")
    assert answer["notes"][0]["message"].startswith("Only for a limited time")
    with inquire(hall.pk, make_pallet(hall, "P1", at=(1, 1)), to_clear=True) as inquiry:
        assert inquiry.nearest(1)[0].slot.x_m > 9


def test_a_warmed_copy_outlasts_the_pruning_of_the_feed(wms, hall):
    pallet = make_pallet(hall, "P1", at=(30, 15))
    assert nearest_for_a_base(wms) == "R-01-1"
    copy = mirror._mirrors[hall.pk]
    whereabouts.put_in_slot(pallet, hall.slots.first())
    mirror.warm()
    Change.objects.exclude(pk=Change.objects.latest("pk").pk).delete()
    assert nearest_for_a_base(wms) == "R-08-1"
    assert mirror._mirrors[hall.pk] is copy
