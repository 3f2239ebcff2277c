"""The stage that makes scheduled reports: each once, whatever the workers and the downtime."""

import hashlib
import logging
from datetime import date, timedelta

from django.db import DatabaseError, InterfaceError, transaction
from django.utils import timezone

from compliance.models import KeptReport, ReportSchedule
from compliance.models.reports import today_at
from compliance.reports.catalogue import REPORTS
from compliance.reports.render import as_file
from compliance.reports.render.words import impairment, period_words
from compliance.reports.report import PeriodForm, stamp
from warehouse import outbox
from warehouse.audit.trail import record
from warehouse.errors import InputError
from warehouse.locks import Lock, hold

logger = logging.getLogger(__name__)


def due() -> list[int]:
    waiting = ReportSchedule.objects.filter(enabled=True, next_at__lte=timezone.now())
    return list(waiting.values_list("pk", flat=True))


def make(schedule_id: int) -> bool:
    """Make the oldest report that is owed. Returns whether another may be."""
    own = ReportSchedule.objects.filter(pk=schedule_id, enabled=True)
    schedule = own.select_related("warehouse").first()
    if schedule is None or schedule.next_day is None:
        return False
    day, today = schedule.next_day, today_at(schedule.warehouse)
    unchanged = own.filter(next_day=day, every=schedule.every)
    # It is made with no lock held, so two workers may make it. Only one gets to keep it.
    made = _made(schedule, day) if day <= today else None
    with transaction.atomic():
        hold(Lock.AUDIT)
        if not unchanged.exists():
            return False
        if made is None:  # the warehouse's time zone was changed
            schedule.wait_for(day)
            return False
        if not schedule.kept.filter(day=day).exists():
            _keep(schedule, *made)
        # Each missed period can still be reported on, but how things stood cannot.
        report = REPORTS.get(schedule.report)
        catches_up = report and issubclass(report.form, PeriodForm)
        following = schedule.day_after(day if catches_up else today)
        schedule.wait_for(following)
    return following <= today


def _made(schedule: ReportSchedule, day: date) -> tuple[KeptReport, str]:
    """With the text of its e-mail."""
    warehouse, last_day = schedule.warehouse, day - timedelta(days=1)
    kept = KeptReport(
        warehouse=warehouse, schedule=schedule, title=schedule.name, day=day, made_at=timezone.now()
    )
    try:
        report = REPORTS[schedule.report]
        form = report.form({"since": schedule.first_day(last_day), "until": last_day}, warehouse)
        if not form.is_valid():
            raise InputError(" ".join(str(e) for errors in form.errors.values() for e in errors))
        document, made = report.build(warehouse, form.cleaned_data), stamp(warehouse)
        kept.file_name, kept.content, kept.media_type = as_file(document, made, schedule.format)
    except (DatabaseError, InterfaceError):
        raise  # the next sweep tries again
    except Exception as error:
        logger.exception("The scheduled report %s could not be made", schedule.pk)
        why = error if isinstance(error, InputError) else "The server's log has the cause."
        kept.problem = f"The report could not be made. {why}"
        return kept, kept.problem
    kept.period = period_words(document, made)
    lines = [document.title, warehouse.name, kept.period, *(p.text for p in impairment(made))]
    return kept, "\n".join(lines)


def _keep(schedule: ReportSchedule, kept: KeptReport, text: str) -> None:
    content = bytes(kept.content)
    if schedule.recipients:
        letter = (schedule.warehouse, schedule.recipients, f"{schedule.warehouse}: {kept}")
        files = [(kept.file_name, content, kept.media_type)] if kept.file_name else []
        try:
            outbox.send_email(*letter, text, files)
        except InputError as error:
            kept.problem = f"It was not attached to its e-mail. {error}"
            outbox.send_email(*letter, f"{text}\n{kept.problem} Download it under Reports.")
    kept.save()
    after = {"file": kept.file_name, "sha256": hashlib.sha256(content).hexdigest()}
    verb, values = ("made", after) if kept.file_name else ("failed", {"problem": kept.problem})
    record(f"report.{verb}", kept, kept.warehouse_id, after=values)
