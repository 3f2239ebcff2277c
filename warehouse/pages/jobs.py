"""Following a job's progress, and cancelling it."""

from typing import Any

from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404

from warehouse.jobs import running
from warehouse.models import Job, Role
from warehouse.pages.visit import Visit, require


def describe(visit: Visit, job: Job) -> dict[str, Any]:
    fields = ("id", "title", "state", "share", "note", "error", "result")
    return {
        **{name: getattr(job, name) for name in fields},
        "url": visit.url("job-state", job.pk),
        "cancel_url": visit.url("job-cancel", job.pk),
    }


def state(visit: Visit, pk: int) -> HttpResponse:
    return JsonResponse(describe(visit, _allowed(visit, pk)))


def cancel(visit: Visit, pk: int) -> HttpResponse:
    job = _allowed(visit, pk)
    if visit.request.method == "POST":
        running.cancel(job)
    return JsonResponse(describe(visit, job))


def _allowed(visit: Visit, pk: int) -> Job:
    job = get_object_or_404(visit.warehouse.jobs, pk=pk)
    require(job.user_id == visit.request.user.pk or visit.has(Role.ADMINISTRATOR))
    return job
