import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from compliance.contract import rules
from compliance.services import acknowledge
from tests.factories import make_material, make_pallet, make_user
from warehouse import whereabouts
from warehouse.models import AuditEntry, HazardClass, Pallet, Rack, Vehicle
from warehouse.whereabouts import Sighting, record_sightings


def edit(thing, **values):
    for name, value in values.items():
        setattr(thing, name, value)
    thing.save()


def acid_rule(hall):
    return hall.warehouse.rules.filter(plugin="separation", name__icontains="acid").get()


def test_a_pallet_made_and_placed_raises_nothing(hall):
    assert hall.transitions() == []


def test_quantity_is_judged_at_once_and_exactly(hall):
    line = hall.acid.lines.get()
    for quantity, status in [
        ("1000", "warning"),
        ("1000.000001", "violation"),
        ("1000", "warning"),
    ]:
        edit(line, quantity=quantity)
        hall.judge()
        assert [alarm.status for alarm in hall.active("quantity")] == [status]


def test_container_count_changes_the_total(hall):
    line = hall.acid.lines.get()
    edit(line, quantity=None, container_size=55, container_count=18)
    hall.judge()
    assert hall.warehouse.judge_state.gauges[0]["measured"] == "990"
    edit(line, container_count=19)
    hall.judge()
    assert [alarm.measured for alarm in hall.active("quantity")] == ["1045"]


def test_editing_a_material_judges_its_pallets_at_once(hall):
    make_pallet(hall.warehouse, "NEW", "toxic", at=(7, 10))
    hall.judge()
    assert hall.active() == []
    edit(make_material("toxic"), hazards=["toxic", "acid"])
    hall.judge()
    assert [alarm.pallets for alarm in hall.active()] == [["BASE", "NEW"]]


def test_a_sites_own_class_counts_as_its_ancestors(hall):
    acid = HazardClass.objects.get(code="acid")
    HazardClass.objects.create(code="organic acid", name="Organic acid", parent=acid)
    make_pallet(hall.warehouse, "NEW", "organic acid", at=(7, 10))
    hall.judge()
    assert [alarm.pallets for alarm in hall.active()] == [["BASE", "NEW"]]


def test_editing_a_rule_judges_at_once(hall):
    rule = acid_rule(hall)
    edit(rule, settings=rule.settings | {"distance": "100"})
    hall.judge()
    assert [alarm.limit for alarm in hall.active()] == ["100"]
    edit(rule, enabled=False)
    hall.judge()
    assert hall.transitions() == ["opened", "cleared"]
    assert "switched off" in AuditEntry.objects.get(action="alarm.cleared").reason


def test_a_rule_that_stops_working_clears_nothing_and_alarms_itself(alarmed, monkeypatch):
    monkeypatch.delitem(rules.loaded, "separation")
    edit(alarmed.warehouse, ceiling_m=9)
    alarmed.judge()
    assert alarmed.active()[0].held_because == "Its rule cannot be run."
    assert alarmed.warehouse.alarms.active().exclude(kind="separation").count() == 2


@pytest.mark.parametrize(
    "remove", [Pallet.delete, lambda pallet: edit(pallet, departed_at=timezone.now())]
)
def test_a_pallet_that_leaves_takes_its_alarms(alarmed, remove):
    remove(alarmed.base)
    alarmed.judge()
    assert alarmed.transitions() == ["opened", "cleared"]


def test_renaming_a_pallet_keeps_it_in_alarm(alarmed):
    edit(alarmed.base, code="CAUSTIC")
    alarmed.judge()
    assert [alarm.pallets for alarm in alarmed.active()] == [["ACID", "CAUSTIC"]]


def test_moving_a_rack_moves_its_pallets(hall):
    rack = Rack.objects.create(warehouse=hall.warehouse, name="R", x_m=30, y_m=10, bays=2)
    whereabouts.put_in_slot(hall.acid, rack.slots.first())
    hall.judge()
    assert hall.active() == []
    edit(rack, x_m=8)
    hall.judge()
    assert len(hall.active()) == 1


def test_rules_hold_for_a_load_on_a_vehicle(hall):
    truck = Vehicle.objects.create(warehouse=hall.warehouse, name="Truck")
    whereabouts.put_on_vehicle(hall.acid, truck)
    hall.judge()
    assert [alarm.pallets for alarm in hall.active("unknown")] == [["ACID"]]
    sighting = Sighting(hall.start_s, None, truck.pk, 8, 10, 2, 0, 0, 0.2)
    record_sightings(hall.warehouse.pk, [sighting])
    hall.judge(at_s=3)
    assert [alarm.status for alarm in hall.active()] == ["violation"]


@pytest.mark.parametrize("values", [{"hazards": []}, {"hazards": ["corrosive"]}])
def test_an_unclassified_material_is_never_compliant(hall, values):
    whereabouts.put_at(hall.acid, 7, 10)
    edit(make_material("acid"), **values)
    hall.judge()
    assert hall.warehouse.alarms.active().filter(status="possible").exists()


def test_acknowledging_needs_a_comment_and_happens_once(alarmed):
    (alarm,), user = alarmed.active(), make_user("olga")
    with pytest.raises(ValidationError, match="Give a comment"):
        acknowledge(alarm, user, " ")
    acknowledge(alarm, user, "On my way")
    with pytest.raises(ValidationError, match="olga has already"):
        acknowledge(alarm, user, "Again")
    assert AuditEntry.objects.get(action="alarm.acknowledged").reason == "On my way"
