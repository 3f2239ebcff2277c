import re
from datetime import timedelta
from html import unescape

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from django.utils.html import strip_tags

from compliance.judge import judge
from compliance.models import Alarm
from tests import factories as make
from tests.warehouse.pages.browsing import signed_in
from warehouse import whereabouts
from warehouse.audit.context import attributed
from warehouse.pages.display import url_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def pallet():
    return make.make_pallet(make.make_warehouse(units="metric"), "P1")


@pytest.fixture
def read(pallet):
    client = signed_in(make.make_user("viewer", pallet.warehouse))
    return lambda query="": client.get(url_of(pallet) + query).text


def told(text):
    """What, details and by whom, oldest first."""
    section = text.partition('id="time-line"')[2].partition("</section>")[0]
    cells = [unescape(strip_tags(each)).strip() for each in re.findall("<td>(.*?)</td>", section)]
    return [tuple(cells[start + 1 : start + 4]) for start in range(0, len(cells), 5)][::-1]


def alarm(pallet, name, codes=("P1",), **values):
    now = timezone.now()
    values = {"began_at": now, "opened_at": now, "worst_status": "violation", **values}
    return Alarm.objects.create(
        warehouse=pallet.warehouse, key=name, rule_name=name, pallets=list(codes), **values
    )


def test_one_time_line_holds_every_record_in_order(pallet, read):
    neighbour = make.make_pallet(pallet.warehouse, "P10", "base")
    neighbour.lines.get().delete()
    alarm(pallet, "Not its own", ["P10"])
    make.bind_tag(pallet, "T1", start=timezone.now())
    with attributed(actor="dana", route="page", reason="<b>Sold</b>"):
        line = pallet.lines.get()
        line.quantity = 110
        line.save()
    raised = alarm(pallet, "Too near")
    with attributed(route="page"):
        whereabouts.put_at(pallet, 5, 6)
    Alarm.objects.filter(pk=raised.pk).update(cleared_at=timezone.now())
    line.delete()
    pallet.length_m = 2
    pallet.save()
    story = told(read())
    assert sorted(story[5:7]) == [
        ("Moved", "5 m, 6 m", "Palletwatch"),
        ("Storage (event 1)", "Floor at 5 m, 6 m", "page"),
    ]
    assert story[:5] + story[7:] == [
        ("Added", "—", "Palletwatch"),
        ("Contents added", "Some acid, 220 gal", "Palletwatch"),
        ("Tag put on", "T1", "—"),
        ("Contents changed", "Some acid, 220 gal → Some acid, 110 gal “<b>Sold</b>”", "dana"),
        ("Alarm raised", "Too near: P1", "—"),
        ("Alarm cleared", "Too near: P1", "—"),
        ("Contents removed", "Some acid, 110 gal", "Palletwatch"),
        ("Edited", "Length: 1.22 m → 2 m.", "Palletwatch"),
    ]


def test_a_long_story_hides_no_standing_alarm_and_takes_no_more_queries(pallet, read):
    def queries():
        read()
        with CaptureQueriesContext(connection) as made:
            read()
        return len(made)

    def add_cleared(count):
        for _ in range(count):
            alarm(pallet, "Over", returned=True, cleared_at=timezone.now() + timedelta(seconds=1))

    whereabouts.put_at(pallet, 1, 1)
    alarm(pallet, "Still standing")
    add_cleared(20)
    few = queries()
    add_cleared(20)
    for x_m in range(2, 12):
        whereabouts.put_at(pallet, x_m, 1)
    assert queries() == few
    assert "Still standing" in read().partition('id="time-line"')[0]
    whole = told(read("?older=1"))
    assert len(whole) == 2 + 2 + 1 + 40 * 2 + 10 * 3
    assert told(read()) == whole[-30:]


def test_no_alarm_is_not_passed_off_as_checked(pallet, read):
    judge(pallet.warehouse_id)
    assert "not checked yet" not in read()
    whereabouts.put_at(pallet, 1, 1)
    assert "not checked yet" in read()
