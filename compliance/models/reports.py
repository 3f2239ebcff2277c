from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone
from django.utils.module_loading import import_string

from warehouse.audit.trail import Values
from warehouse.errors import InputError
from warehouse.models import Audited, Role, Warehouse
from warehouse.models.destinations import mail_addresses


class MonitoringGap(models.Model):
    """A span, now over, in which no alarm could have sounded in time."""

    class Cause(models.TextChoices):
        JUDGING = "judging", "The rules were not being checked"
        TRACKING = "tracking", "Positions came late"

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="gaps")
    cause = models.CharField(max_length=16, choices=Cause)
    start = models.DateTimeField()
    end = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["warehouse", "end"])]

    def __str__(self) -> str:
        return f"{self.cause} from {self.start} to {self.end}"


def report_choices() -> list[tuple[str, str]]:
    reports = import_string("compliance.reports.catalogue.REPORTS")  # it imports the models
    return [(slug, report.title) for slug, report in reports.items() if report.schedulable]


class ReportSchedule(Audited):
    edit_role = Role.OFFICER
    unaudited_fields = frozenset({"next_day", "next_at"})

    class Every(models.TextChoices):
        DAY = "day", "Day"
        WEEK = "week", "Week, on Monday"
        MONTH = "month", "Month, on the first"

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="report_schedules")
    name = models.CharField(max_length=100)
    report = models.CharField(max_length=40, choices=report_choices)
    every = models.CharField(max_length=8, choices=Every, default=Every.WEEK)
    format = models.CharField(
        max_length=8, choices=[("pdf", "PDF"), ("xlsx", "xlsx"), ("csv", "CSV")], default="pdf"
    )
    recipients = models.CharField(
        "e-mail it to",
        max_length=2000,
        blank=True,
        help_text="Addresses with commas between them. With none, it is only kept for download.",
    )
    enabled = models.BooleanField(default=True)
    next_day = models.DateField(null=True, editable=False)
    next_at = models.DateTimeField("next due", null=True, editable=False)  # that day's start

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def validate(self) -> None:
        self.require_unique("name", warehouse=self.warehouse)
        try:
            self.recipients = self.recipients and ", ".join(mail_addresses(self.recipients))
        except InputError as error:
            raise ValidationError({"recipients": str(error)}) from error

    def changed(self, before: Values | None) -> None:
        if not before or (before["every"], before["enabled"]) != (self.every, self.enabled):
            self.wait_for(self.day_after(today_at(self.warehouse)))

    def wait_for(self, day: date) -> None:
        self.next_day, self.next_at = day, midnight(day, self.warehouse)
        self.save(update_fields=["next_day", "next_at"])

    def first_day(self, day: date) -> date:
        """Of the period that `day` lies in."""
        days_in = {"day": 0, "week": day.weekday(), "month": day.day - 1}[self.every]
        return day - timedelta(days=days_in)

    def day_after(self, day: date) -> date:
        """The first of the next period."""
        most_days = {"day": 1, "week": 7, "month": 31}[self.every]
        return self.first_day(self.first_day(day) + timedelta(days=most_days))


class KeptReport(models.Model):
    """What a schedule made, byte for byte."""

    warehouse = models.ForeignKey(Warehouse, models.CASCADE, related_name="kept_reports")
    schedule = models.ForeignKey(ReportSchedule, models.SET_NULL, null=True, related_name="kept")
    title = models.CharField(max_length=100)
    day = models.DateField("due on")
    made_at = models.DateTimeField()
    period = models.CharField(max_length=100, blank=True)
    file_name = models.CharField(max_length=200, blank=True)  # empty if it could not be made
    media_type = models.CharField(max_length=100, blank=True)
    content = models.BinaryField(default=b"")
    problem = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(name="one_report_for_a_day", fields=["schedule", "day"])
        ]

    def __str__(self) -> str:
        return f"{self.title}, {self.day}"


def today_at(warehouse: Warehouse) -> date:
    return timezone.localdate(timezone.now(), ZoneInfo(warehouse.time_zone))


def midnight(day: date, warehouse: Warehouse) -> datetime:
    """In UTC, since local times subtract wrongly across a change of the clocks."""
    return datetime.combine(day, time(), ZoneInfo(warehouse.time_zone)).astimezone(UTC)
