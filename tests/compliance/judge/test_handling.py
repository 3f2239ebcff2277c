"""The states of ISA-18.2, groups and exemptions, through the real judge."""

from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal
from unittest import mock

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from compliance import exemptions, services
from compliance.judge import judge
from compliance.models import Alarm
from tests.factories import make_exemption, make_material, make_pallet, make_user, make_warehouse
from warehouse import whereabouts
from warehouse.models import AuditEntry, PalletLine


class Floor:
    """Acid stands too close to a base."""

    def __init__(self):
        self.hall = make_warehouse(escalate_after_s=600)
        self.olga = make_user("olga", self.hall, "officer")
        make_pallet(self.hall, "LYE", "base", at=(5, 5))
        self.acid = make_pallet(self.hall, "ACID", at=(8, 5))
        self.judge()
        self.alarm = self.hall.alarms.get()

    def judge(self):
        """The state of each alarm, oldest first."""
        while judge(self.hall.pk):
            pass
        return [alarm.state for alarm in self.hall.alarms.order_by("pk")]

    def move(self, x_m):
        whereabouts.put_at(self.acid, x_m, 5, 0)
        return self.judge()

    def steps(self):
        entries = AuditEntry.objects.filter(object_type="alarm").order_by("sequence")
        return [entry.action.removeprefix("alarm.") for entry in entries]

    def exempt(self, **scope):
        if "alarm" not in scope:
            scope.setdefault("rule", self.hall.rules.get(pk=self.alarm.rule_id))
        return make_exemption(self.hall, self.olga, **scope)


@pytest.fixture
def floor(db):
    return Floor()


@contextmanager
def later(**span):
    with mock.patch.object(timezone, "now", return_value=timezone.now() + timedelta(**span)):
        yield


def test_an_alarm_that_ends_unacknowledged_waits_for_it(floor):
    assert floor.move(30) == ["returned"]
    services.acknowledge(floor.alarm, floor.olga, "Seen")
    assert floor.judge() == ["cleared"]
    assert floor.steps() == ["opened", "cleared", "acknowledged"]


def test_a_condition_that_comes_and_goes_is_one_item_and_still_escalates(floor):
    services.assign(floor.alarm, floor.olga)
    floor.move(30)
    with later(seconds=400):
        assert floor.move(8) == ["cleared", "open"]
    with later(seconds=601):
        floor.judge()
    alarm = floor.hall.alarms.outstanding().get()
    assert (alarm.recurrences, alarm.assigned_to) == (1, floor.olga)
    assert floor.steps()[2:] == ["cleared", "recurred", "opened", "escalated"]


@pytest.mark.parametrize(("wait_s", "count"), [(590, 0), (601, 1)])
def test_it_escalates_once_when_the_time_is_up(floor, wait_s, count):
    with later(seconds=wait_s):
        floor.judge()
        floor.judge()
    assert floor.steps().count("escalated") == count


@pytest.mark.parametrize("how", ["acknowledged", "shelved", "exempted", "switched off"])
def test_what_does_not_escalate(floor, how):
    if how == "acknowledged":
        services.acknowledge(floor.alarm, floor.olga, "Seen")
    elif how == "shelved":
        services.shelve(floor.alarm, 120, "Unloading")
    elif how == "exempted":
        floor.exempt(alarm=floor.alarm)
    else:
        floor.hall.escalate_after_s = 0
        floor.hall.save()
    with later(hours=1):
        floor.judge()
    assert "escalated" not in floor.steps()


def test_a_shelved_alarm_stays_quiet_if_it_recurs_and_comes_back_by_itself(floor):
    services.acknowledge(floor.alarm, floor.olga, "Seen")
    services.shelve(floor.alarm, 15, "Unloading")
    assert floor.move(30) == ["cleared"]
    assert floor.move(8) == ["cleared", "shelved"]
    with later(minutes=14):
        assert floor.judge() == ["cleared", "shelved"]
    with later(minutes=16):
        assert floor.judge() == ["cleared", "open"]
    assert floor.steps()[-1] == "unshelved"


@pytest.mark.parametrize("how", ["shelved", "suppressed"])
def test_worsening_ends_the_quiet(hall, how):
    hall.see(20, at_s=0)
    hall.judge(at_s=3)
    (alarm,) = hall.active()
    if how == "shelved":
        services.shelve(alarm, 60, "Measuring it")
    else:
        make_exemption(hall.warehouse, make_user("o", hall.warehouse, "officer"), alarm=alarm)
    hall.judge()
    assert hall.active()[0].state == how
    hall.see(10, at_s=5)
    hall.judge()
    assert hall.active()[0].state == "open"


def test_an_early_warning_is_quiet_and_each_breach_after_it_alarms(floor):
    services.acknowledge(floor.alarm, floor.olga, "Seen")
    floor.move(30)

    def hold(gal):
        line = floor.acid.lines.get()
        line.quantity = Decimal(gal)
        line.save()
        return floor.judge()[1:]

    assert hold(900) == ["open"]
    with later(hours=1):
        floor.judge()
    assert not Alarm.objects.sounding()
    assert "escalated" not in floor.steps()
    assert hold(100) == ["cleared"]
    hold(1200)
    services.acknowledge(Alarm.objects.sounding().get(), floor.olga, "Shipping some")
    assert hold(900) == ["cleared", "cleared", "open"]
    hold(1200)
    assert Alarm.objects.sounding().get().status == "violation"


def test_one_pallet_beside_twenty_is_one_group(floor):
    floor.move(35)
    services.acknowledge(floor.alarm, floor.olga, "Moved")
    for n in range(19):
        make_pallet(floor.hall, f"B{n}", "base", at=(4 + n % 5, 3 + n // 5))
    floor.judge()
    floor.move(9)
    assert list(Alarm.objects.active().values_list("group", flat=True)) == ["pallet:ACID"] * 20


def test_a_lone_pair_is_put_down_to_the_last_to_move_until_more_is_known(floor):
    assert floor.alarm.cause == "ACID"
    make_pallet(floor.hall, "ACID 2", at=(5, 8))
    floor.judge()
    assert [alarm.cause for alarm in floor.hall.alarms.all()] == ["LYE", "LYE"]


def test_acting_on_a_group_leaves_out_alarms_that_came_after_the_page(floor):
    make_pallet(floor.hall, "LYE 2", "base", at=(11, 5))
    floor.judge()

    def acknowledge(alarm):
        services.acknowledge(alarm, floor.olga, "Seen")

    services.handle(floor.alarm, acknowledge, whole_group=True, up_to=floor.alarm.pk)
    assert floor.judge() == ["acknowledged", "open"]
    assert services.handle(floor.alarm, acknowledge, whole_group=True) == 1
    with pytest.raises(ValidationError, match="already acknowledged"):
        services.handle(floor.alarm, acknowledge, whole_group=True)


@pytest.mark.parametrize("ending", ["expired", "revoked"])
@pytest.mark.parametrize("scope", ["pallets", "material", "alarm"])
def test_an_exempted_finding_is_suppressed_and_alarms_again(floor, scope, ending):
    services.acknowledge(floor.alarm, floor.olga, "Seen")
    what = {"pallets": ["ACID"], "material": make_material("acid"), "alarm": floor.alarm}
    exemption = floor.exempt(**{scope: what[scope]})
    assert floor.judge() == ["suppressed"]
    if ending == "revoked":
        exemptions.revoke(exemption, floor.olga, "The bund leaks")
    with later(hours=25 if ending == "expired" else 0):
        assert floor.judge() == ["open"]
    assert floor.steps()[2:] == ["suppressed", "unsuppressed"]
    assert AuditEntry.objects.first().reason == f"Exemption {exemption.pk} is {ending}."


def test_an_exemption_covers_no_other_rule_pallet_or_material(floor):
    floor.exempt(material=make_material("acid"))
    floor.move(30)
    assert floor.move(8)[1:] == ["suppressed"]
    other = make_material("acid", name="Another acid")
    PalletLine.objects.create(pallet=floor.acid, material=other, quantity=1, unit="L")
    assert floor.judge()[1:] == ["open"]
    make_pallet(floor.hall, "BIG", gal=900, at=(35, 15))
    floor.exempt(pallets=["ACID", "BIG"])
    floor.exempt(rule=floor.hall.rules.get(plugin="quantity"), pallets=["BIG"])
    assert floor.judge()[1:] == ["suppressed", "open"]


def test_an_exemption_does_not_pass_to_a_new_pallet_with_the_same_code(floor):
    floor.exempt(pallets=["ACID"])
    floor.acid.delete()
    floor.judge()
    make_pallet(floor.hall, "ACID", at=(8, 5))
    assert floor.judge()[-1] == "open"


def test_only_an_officer_of_that_warehouse_approves(floor):
    for user in make_user("v", floor.hall), make_user("o", make_warehouse("Other"), "officer"):
        with pytest.raises(PermissionDenied):
            make_exemption(floor.hall, user, pallets=["ACID"])
