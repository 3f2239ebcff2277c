"""Each file supplies its own `rig`."""

import pytest

from tests.faults import scenario
from tests.faults.rig import Run


@pytest.fixture(scope="module")
def undisturbed(rig):
    """What every other run must equal. It is checked against the scenario's own story."""
    run = Run(rig, "Undisturbed")
    with run.flowing():
        pass
    found = run.outcome()
    assert found["accepted"] == scenario.STEPS * scenario.READINGS_A_STEP
    assert (found["rejects"], found["reviews"], found["trail_problem"]) == ({}, [], "")
    assert [(code, kind, slot) for code, _, kind, slot in found["events"]] == [
        *(("ACID", kind, "") for kind in ("storage", "retrieval", "storage", "retrieval")),
        *(("DRUM", "retrieval", "FROM"), ("DRUM", "storage", "TO")),
        *((code, "storage", "") for code in sorted(scenario.SALT_M)),
    ]
    assert [alarm[1:4] for alarm in found["alarms"] if alarm[2] == "violation"] == [
        [["ACID", "BASE"], "violation", False],
        [["DRUM", "LYE"], "violation", True],
    ]
    return found


@pytest.fixture
def run(rig, undisturbed, request):
    yield Run(rig, request.node.name[-100:])
    print(rig.stack.logs()[-20_000:])  # shown if the test failed
