from dataclasses import replace
from datetime import date

import pytest
from django.urls import reverse

from compliance.reports import schedule
from tests import factories as make
from tests.compliance.reports.conftest import pdf_pages, utc
from tests.warehouse.pages.browsing import signed_in
from warehouse.models import Delivery


def sweep():
    for pk in schedule.due():
        while schedule.make(pk):
            pass


def add(hall, every="day", report="compliance", **more):
    return hall.report_schedules.create(name="Usual", report=report, every=every, **more)


@pytest.mark.parametrize(
    ("every", "due", "period"),
    [
        ("day", (1, 1), "2025-12-31 00:00:00 CST to 2026-01-01 00:00:00 CST"),
        ("week", (1, 5), "2025-12-29 00:00:00 CST to 2026-01-05 00:00:00 CST"),
        ("month", (1, 1), "2025-12-01 00:00:00 CST to 2026-01-01 00:00:00 CST"),
    ],
)
def test_it_is_made_once_at_the_warehouses_midnight(hall, clock, every, due, period):
    add(hall, every, recipients="a@example.com")
    clock(utc(*due, 5, 59))
    assert schedule.due() == []
    clock(utc(*due, 6))
    sweep()
    sweep()
    kept = hall.kept_reports.get()
    assert period in pdf_pages(bytes(kept.content))[0]
    assert bytes(Delivery.objects.get().attachments.get().content) == bytes(kept.content)
    url = reverse("keptreport-detail", args=[hall.pk, kept.pk])
    assert signed_in(make.make_user("v", hall)).get(url).content == bytes(kept.content)


@pytest.mark.parametrize(("report", "months"), [("compliance", [4, 3, 2, 1]), ("hmis", [1])])
def test_downtime_owes_each_period_but_only_one_snapshot(hall, clock, report, months):
    monthly = add(hall, "month", report, format="csv")
    clock(utc(4, 10))
    sweep()
    assert [kept.day for kept in hall.kept_reports.all()] == [date(2026, m, 1) for m in months]
    monthly.refresh_from_db()
    assert monthly.next_at == utc(5, 1, 5)


def test_a_worker_that_is_overtaken_keeps_and_sends_nothing(hall, clock, monkeypatch):
    daily, made = add(hall, recipients="a@example.com", format="csv"), schedule._made

    def overtaken(*arguments):
        monkeypatch.setattr(schedule, "_made", made)
        schedule.make(daily.pk)
        return made(*arguments)

    monkeypatch.setattr(schedule, "_made", overtaken)
    clock(utc(1, 1, 7))
    schedule.make(daily.pk)
    assert (hall.kept_reports.count(), Delivery.objects.count()) == (1, 1)


def test_a_failure_is_told_and_does_not_repeat(hall, clock, monkeypatch):
    add(hall, report="hmis", recipients="a@example.com")
    broken = replace(schedule.REPORTS["hmis"], build=lambda *_: 1 / 0)
    monkeypatch.setitem(schedule.REPORTS, "hmis", broken)
    clock(utc(1, 1, 7))
    sweep()
    assert "could not be made" in hall.kept_reports.get().problem
    assert (Delivery.objects.count(), schedule.due()) == (1, [])
