import os
import threading
import time
from datetime import timedelta
from pathlib import Path

import pytest
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from tests import factories as make
from tests.warehouse import job_functions as functions
from tests.warehouse.pages.browsing import signed_in
from warehouse.errors import InputError
from warehouse.jobs import running
from warehouse.models import Job

pytestmark = pytest.mark.django_db


@pytest.fixture
def start():
    hall = make.make_warehouse()
    user = make.make_user("ann", hall, "administrator")
    return lambda function, **parameters: running.start(hall, user, "Work", function, parameters)


def finished(job):
    running.run(job.pk)
    job.refresh_from_db()
    return job


def test_a_job_runs_in_another_process_at_the_lowest_priority(start):
    job = finished(start(functions.introduce, greeting="hello"))
    assert (job.state, job.share) == ("done", 1)
    assert job.result["greeting"] == "hello"
    assert job.result["niceness"] == 19
    assert job.result["pid"] != os.getpid()
    assert running.due() == []


def test_a_refusal_and_a_crash_are_explained(start):
    assert finished(start(functions.refuse)).error == "The target is too small."
    crashed = finished(start(functions.crash))
    assert (crashed.state, "without a result" in crashed.error) == ("failed", True)


@pytest.mark.django_db(transaction=True)
def test_progress_shows_and_cancelling_ends_the_process(start):
    job = start(functions.linger)
    client = signed_in(job.user)
    keys = [job.warehouse_id, job.pk]
    worker = threading.Thread(target=lambda: (running.run(job.pk), connection.close()))
    worker.start()
    while (news := client.get(reverse("job-state", args=keys)).json())["share"] != 0.25:
        assert worker.is_alive()
        time.sleep(0.05)
    assert Path("/proc", news["note"]).exists()
    assert client.get(reverse("job-cancel", args=keys)).json()["state"] == "running"

    assert client.post(reverse("job-cancel", args=keys)).json()["state"] == "cancelled"
    worker.join()
    assert not Path("/proc", news["note"]).exists()
    assert Job.objects.get().state == "cancelled"


def test_a_job_whose_worker_died_is_taken_up_again_but_not_for_ever(start):
    alive, abandoned, hopeless = (start(functions.introduce) for _ in range(3))
    long_ago = timezone.now() - timedelta(minutes=5)
    Job.objects.update(state="running", attempt=1, heard_at=long_ago)
    Job.objects.filter(pk=alive.pk).update(heard_at=timezone.now())
    Job.objects.filter(pk=hopeless.pk).update(attempt=3)

    assert running.due() == [abandoned.pk, hopeless.pk]
    states = [finished(job).state for job in (alive, abandoned, hopeless)]
    assert states == ["running", "done", "failed"]


def test_jobs_are_limited_in_number_and_time(start, monkeypatch):
    jobs = [start(functions.linger) for _ in range(10)]
    with pytest.raises(InputError, match="10 jobs are under way"):
        start(functions.linger)
    monkeypatch.setattr(running, "MAX_RUN_S", 0)
    assert "stopped at the limit" in finished(jobs[0]).error

    two = Job.objects.filter(pk__in=[jobs[1].pk, jobs[2].pk])
    two.update(state="running", heard_at=timezone.now())
    assert finished(jobs[3]).state == "waiting"
