"""Long jobs on the real pipeline, in one process and on workers."""

from pathlib import Path

from tests.support.processes import eventually


def test_a_job_runs_and_is_cancelled_while_the_rules_are_still_checked(stack):
    hall, job = stack.python("""
        from tests import factories as make
        from tests.warehouse.job_functions import linger
        from warehouse.jobs import running
        from warehouse.models import User
        hall = make.make_warehouse(name="Jobs")
        print(hall.pk, running.start(hall, User.objects.first(), "Linger", linger, {}).pk)
    """).split()

    seen = stack.python(f"""
        from compliance.models import JudgeState
        from tests.support.processes import eventually
        from warehouse.jobs import running
        from warehouse.models import Job
        job = eventually(Job.objects.filter(pk={job}, share=0.25).first, 60)
        eventually(JudgeState.objects.filter(pk={hall}, judged_at__gt=job.heard_at).exists)
        running.cancel(job)
        print(job.state, job.note)
    """)
    state, pid = seen.split()
    assert state == "cancelled"
    eventually(lambda: not Path("/proc", pid).exists())
