"""Starting and cancelling jobs, and the slow stage that runs them."""

import json
import subprocess
import sys
import threading
import time
from datetime import timedelta
from typing import IO, Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from warehouse import work
from warehouse.errors import InputError
from warehouse.jobs.contract import Function
from warehouse.locks import Lock, hold
from warehouse.models import Job, User, Warehouse

STAGE = "run jobs"
MAX_RUNNING = 2  # on the whole site
MAX_UNFINISHED = 10  # in one warehouse
MAX_KEPT = 100  # in one warehouse
MAX_ATTEMPTS = 3
MAX_RUN_S = 1800
HEARTBEAT_S = 0.5
ABANDONED_AFTER = timedelta(seconds=45)  # longer than SQLite lets a writer wait


def start(
    warehouse: Warehouse, user: User, title: str, function: Function, parameters: dict[str, Any]
) -> Job:
    with transaction.atomic():
        if warehouse.jobs.filter(state__in=Job.UNFINISHED).count() >= MAX_UNFINISHED:
            raise InputError(f"{MAX_UNFINISHED} jobs are under way. Wait for one, or cancel it.")
        old = warehouse.jobs.exclude(state__in=Job.UNFINISHED)[MAX_KEPT:]
        Job.objects.filter(pk__in=list(old.values_list("pk", flat=True))).delete()
        job = warehouse.jobs.create(
            user=user,
            title=title[:200],
            function=f"{function.__module__}.{function.__name__}",
            parameters=parameters,
        )
        work.request(STAGE, job.pk)
    return job


def cancel(job: Job) -> None:
    Job.objects.filter(pk=job.pk, state__in=Job.UNFINISHED).update(state=Job.State.CANCELLED)
    job.refresh_from_db()


def due() -> list[int]:
    return list(_unclaimed().order_by("pk").values_list("pk", flat=True)[:MAX_RUNNING])


def run(job_id: int) -> bool:
    """Run a job to its end, unless another worker has it or too many are running."""
    if job := _claim(job_id):
        ours = Job.objects.filter(pk=job.pk, attempt=job.attempt, state=Job.State.RUNNING)
        if job.attempt > MAX_ATTEMPTS:
            news = {"error": f"Its worker stopped {MAX_ATTEMPTS} times. Start it again."}
        else:
            news = _supervise(job, ours)
        if "result" in news:
            ours.update(state=Job.State.DONE, result=news["result"], share=1, note="")
        else:
            ours.update(state=Job.State.FAILED, error=news["error"])
    return False


def _unclaimed() -> QuerySet[Job]:
    abandoned = Q(state=Job.State.RUNNING, heard_at__lt=timezone.now() - ABANDONED_AFTER)
    return Job.objects.filter(Q(state=Job.State.WAITING) | abandoned)


@transaction.atomic
def _claim(job_id: int) -> Job | None:
    hold(Lock.JOBS)
    running = Job.objects.filter(state=Job.State.RUNNING).exclude(pk__in=_unclaimed())
    job = _unclaimed().select_for_update().filter(pk=job_id).first()
    if job is None or running.count() >= MAX_RUNNING:
        return None
    job.state, job.attempt, job.heard_at = Job.State.RUNNING, job.attempt + 1, timezone.now()
    job.save(update_fields=["state", "attempt", "heard_at"])
    return job


def _supervise(job: Job, ours: QuerySet[Job]) -> dict[str, Any]:
    """The child's last news, with a `result` or an `error`."""
    news: dict[str, Any] = {"share": 0, "note": "Starting"}
    command = [sys.executable, "-m", "warehouse.jobs.child"]
    deadline_s = time.monotonic() + MAX_RUN_S
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdin
        listener = threading.Thread(target=_listen, args=(child.stdout, news), daemon=True)
        listener.start()
        try:
            order = {"function": job.function, "parameters": job.parameters}
            child.stdin.write(json.dumps(order).encode() + b"\n")
            child.stdin.flush()
            while listener.is_alive():
                if time.monotonic() > deadline_s:
                    return {"error": f"It was stopped at the limit of {MAX_RUN_S // 60} minutes."}
                share, note = min(max(news["share"], 0), 1), news["note"][:200]
                if not ours.update(heard_at=timezone.now(), share=share, note=note):
                    break  # cancelled, or taken over
                listener.join(HEARTBEAT_S)
        finally:
            child.kill()
            listener.join()
    return {"error": "It ended without a result. The server's log has the cause.", **news}


def _listen(pipe: IO[bytes], news: dict[str, Any]) -> None:
    for line in pipe:
        if line.endswith(b"\n"):  # a killed child may leave half a line
            news.update(json.loads(line))
