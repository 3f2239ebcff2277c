"""Faults of the one process on SQLite, each inside a tracking pass that has begun to write."""

import resource

import pytest

from tests.faults.rig import running_rig

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with running_rig(tmp_path_factory.mktemp("faults")) as rig:
        yield rig


def test_killed(rig, run, undisturbed):
    server = rig.stack.processes["serve"]
    with run.flowing("track") as pid:
        assert pid == server.popen.pid
        server.kill()
        run.wait_for_refusal(None)
        server.start()
    assert run.outcome() == undisturbed


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
def test_no_file_can_be_written(rig, run, undisturbed):
    with run.flowing("track") as pid:
        usual = resource.prlimit(pid, resource.RLIMIT_FSIZE)
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (0, usual[1]))
        rig.release()
        run.wait_for_refusal(503)
        resource.prlimit(pid, resource.RLIMIT_FSIZE, usual)
    assert run.outcome() == undisturbed
