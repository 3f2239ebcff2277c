"""How a report is declared: a name, a form of filters, and a function that builds it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.conf import settings
from django.utils import timezone
from django.utils.module_loading import import_string

from compliance.judge.gaps import founded_at
from compliance.models.reports import midnight, today_at
from compliance.reports.document import Document, Stamp
from warehouse.audit.trail import trail_head
from warehouse.models import Warehouse
from warehouse.units import UnitSystem

MAX_PERIOD_DAYS = 731
FIRST_DAY = date(2000, 1, 1)


class ReportForm(forms.Form):
    """A field that the address leaves out takes its `initial`."""

    def __init__(self, data: Mapping[str, Any], warehouse: Warehouse) -> None:
        super().__init__({})
        self.warehouse = warehouse
        self.prepare()
        self.data = {name: data.get(name, self[name].initial) for name in self.fields}

    def prepare(self) -> None:
        """Fit the fields' choices and initial values to `self.warehouse`."""


class PeriodForm(ReportForm):
    """Whole days of the warehouse. It adds `period`, which ends no later than now."""

    since = forms.DateField(label="From", widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))
    until = forms.DateField(label="To", widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))

    def prepare(self) -> None:
        self.today = today_at(self.warehouse)
        founded = founded_at(self.warehouse).astimezone(ZoneInfo(self.warehouse.time_zone)).date()
        since = max(self.today - timedelta(days=29), min(founded, self.today))
        self.initial = {"since": since, "until": self.today}

    def clean(self) -> dict[str, Any]:
        since, until = self.cleaned_data.get("since"), self.cleaned_data.get("until")
        if since and until:
            if until < since:
                raise forms.ValidationError("The period ends before it begins.")
            if not FIRST_DAY <= since <= self.today:
                raise forms.ValidationError(f"The period must begin from {FIRST_DAY} to today.")
            after = min(until, self.today) + timedelta(days=1)
            if (after - since).days > MAX_PERIOD_DAYS:
                raise forms.ValidationError(f"A period is at most {MAX_PERIOD_DAYS} days long.")
            end = min(midnight(after, self.warehouse), timezone.now())
            self.cleaned_data["period"] = (midnight(since, self.warehouse), end)
        return self.cleaned_data


@dataclass(frozen=True, kw_only=True)
class Report:
    """Its page is named `report-<slug>`. `build` may refuse with an InputError."""

    slug: str
    title: str
    intro: str
    build: Callable[[Warehouse, dict[str, Any]], Document]  # given the form's cleaned data
    form: type[ReportForm] = ReportForm
    schedulable: bool = True  # its form needs nothing but, at most, a period


def monitoring_problems(warehouse: Warehouse) -> list[Any]:
    return list(import_string(settings.MONITORING_PROBLEMS)([warehouse.pk]))


def stamp(warehouse: Warehouse) -> Stamp:
    head = trail_head()
    return Stamp(
        warehouse=warehouse.name,
        time_zone=warehouse.time_zone,
        made_at=timezone.now(),
        head_sequence=head.sequence,
        head_hash=head.hash,
        problems=[problem.text for problem in monitoring_problems(warehouse)],
        letter_paper=warehouse.unit_system is UnitSystem.US,
    )
