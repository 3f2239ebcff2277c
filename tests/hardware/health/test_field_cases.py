import pytest
from django.utils import timezone

from compliance import judge
from hardware.intake import LATE
from tests import factories
from tracking import live
from tracking.models import TagBinding
from warehouse.models import PastWhereabouts


def rebind(site):
    binding = site.tag.bindings.get()
    binding.end = timezone.now()
    binding.save()
    pallet = factories.make_pallet(site.warehouse, "P2")
    TagBinding.objects.create(tag=site.tag, pallet=pallet, start=binding.end)


def test_one_time_far_in_the_future_does_not_freeze_the_tag(site):
    site.report(5)
    site.report(30, time=site.now_s + 86_400)
    site.report(6, time=site.now_s + 1)
    assert (site.places(), site.rejects()) == ({"P1": 6}, {"time in the future": 1})


@pytest.mark.parametrize("age_s", [10, 600])
@pytest.mark.parametrize("dated_by", ["device", "gateway"])
@pytest.mark.parametrize("restarted", [False, True])
def test_a_backlog_after_live_data_changes_nothing(site, age_s, dated_by, restarted):
    site.report(5)
    site.report(6)
    before = site.tag.states.values().get(), PastWhereabouts.objects.count()
    if restarted:
        live._warm.clear()
    old = {"tag": "T1", "x": 30, "y": 5}
    if dated_by == "device":
        site.send([old | {"time": site.now_s - age_s - n} for n in range(2)])
    else:
        site.send([old, old], arrived_ago_s=age_s)
    assert (site.tag.states.values().get(), PastWhereabouts.objects.count()) == before
    assert (site.places(), site.rejects()) == ({"P1": 6}, {LATE: 2})
    assert site.tag.health.rejects == {LATE: 2}
    assert site.alarms("monitoring") == []


def test_a_rebound_tag_moves_only_its_new_pallet_and_the_old_one_alarms(site):
    site.report(5)
    site.now_s += 20
    rebind(site)
    site.report(20)
    assert site.places() == {"P1": 5, "P2": 20}
    site.report(21, after_s=45)
    [alarm] = site.alarms("unknown")
    assert "P1 has a silent tag" in alarm


@pytest.mark.parametrize("live_first", [False, True])
def test_a_backlog_is_never_credited_to_the_new_pallet(site, live_first):
    site.report(5)
    site.now_s += 200
    rebind(site)
    if live_first:
        site.report(20)
    site.report(9, time=site.now_s - 100)
    assert site.places() == ({"P1": 5, "P2": 20} if live_first else {"P1": 9})


@pytest.mark.parametrize("jump_s", [30, 3600])
@pytest.mark.parametrize("restarted", [False, True])
def test_tags_move_on_after_the_clock_is_set_back(site, jump_s, restarted):
    site.report(5)
    site.now_s -= jump_s
    if restarted:
        live._warm.clear()
        judge._worlds.clear()
    site.report(10)
    site.report(11)
    assert (site.places(), site.rejects()) == ({"P1": 11}, {})
    assert not site.warehouse.alarms.active()
    site.sweep(after_s=61)
    assert len(site.alarms("unknown")) == len(site.alarms("monitoring")) == 1


@pytest.mark.parametrize("jump_s", [30, 3600])
def test_setting_the_clock_back_clears_no_alarm(site, jump_s):
    site.report(5)
    site.sweep(after_s=70)
    raised = list(site.warehouse.alarms.active())
    site.sweep(after_s=-jump_s)
    site.sweep(after_s=1)
    assert len(raised) == 2
    assert list(site.warehouse.alarms.active()) == raised
