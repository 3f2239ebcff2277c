"""A stack with traps in it, and one run of the scenario through it."""

import json
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx

from tests.faults import scenario, traps
from tests.support.processes import eventually
from tests.support.stack import Stack

ROOT = Path(__file__).parents[2]
PATIENCE_S = 180  # it only bounds a failure
PACE_S = 0.03
CALM_STEPS, LAST_STEPS = 19, 12


class Rig:
    def __init__(self, stack, folder, inside):
        self.stack, self.folder, self._inside = stack, folder, inside

    def ask(self, *call):
        """Call a function of `tests.faults.inside`."""
        print(json.dumps(call), file=self._inside.stdin, flush=True)
        return json.loads(self._inside.stdout.readline())

    def healthz(self):
        return self.stack.api.get(f"{self.stack.url}/healthz").status_code

    def caught(self):
        """The id of the process that is in a trap, once there is one."""
        [file] = eventually(lambda: list(self.folder.glob("caught.*")), PATIENCE_S)
        return int(file.suffix[1:])

    def release(self):
        for file in self.folder.glob("caught.*"):
            file.unlink()


@contextmanager
def running_rig(folder, **environment):
    metadata = folder / "traps" / "traps-1.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: traps\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(traps.ENTRY_POINTS)
    path = f"{metadata.parent}:{ROOT}"
    stack = Stack(folder, PYTHONPATH=path, TRAPS=str(metadata.parent), **environment)
    try:
        stack.start()
        with subprocess.Popen(
            [sys.executable, "-m", "tests.faults.inside"],
            env=stack.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as inside:
            yield Rig(stack, metadata.parent, inside)
    finally:
        stack.stop()


class Run:
    """A sender that does as the manual says: the same again, until it is acknowledged."""

    def __init__(self, rig, name):
        self.rig = rig
        self.start_s = int(time.time()) - 2 * scenario.STEPS
        self.ids = rig.ask("build", name, self.start_s)
        self.ingest = f"connections/{self.ids['link']}/ingest/"
        self.refusals = []  # statuses, and None where no answer came
        self.steps_sent = 0
        self._may_finish, self._given_up = threading.Event(), threading.Event()
        self.settle()
        # A load follows its truck only once the lift is booked, so that is done before it drives.
        for steps in (1, scenario.LIFT_SENT_STEPS, CALM_STEPS):
            self.send_up_to(steps)
            self.settle()
        assert rig.ask("journal_length", self.ids["hall"])

    @contextmanager
    def flowing(self, trap=None):
        """The rest of the traffic. The last of it waits for `send_the_rest`, or for the end."""
        if trap:
            bait = f"judge{self.ids['hall']}" if trap == "judge" else trap
            (self.rig.folder / bait).touch()
        with ThreadPoolExecutor(1) as pool:
            self._sending = pool.submit(self.send_up_to, scenario.STEPS)
            try:
                yield self.rig.caught() if trap else None
                self.send_the_rest()
                self._sending.result(PATIENCE_S)
                self.settle()
            finally:
                self._given_up.set()
                self._may_finish.set()
                self.rig.release()

    def send_the_rest(self):
        self._may_finish.set()

    def wait_until_sent(self):
        self.send_the_rest()
        self._sending.result(PATIENCE_S)

    def wait_for_refusal(self, status):
        self.send_the_rest()
        eventually(lambda: status in self.refusals or self._sending.done(), PATIENCE_S)
        assert status in self.refusals, self._sending.result()

    def settle(self):
        eventually(lambda: self.rig.ask("is_settled", self.ids["hall"]), PATIENCE_S)

    def outcome(self):
        eventually(lambda: self.rig.healthz() == 200, PATIENCE_S)
        return self.rig.ask("outcome", self.ids["hall"], self.start_s)

    def post(self, path, **request):
        while not self._given_up.is_set():
            try:
                response = self.rig.stack.api.post(path, **request)
            except httpx.TransportError:
                self.refusals.append(None)
            else:
                if response.status_code == 202:
                    return
                assert response.status_code in (429, 503), response.text
                assert int(response.headers["Retry-After"]) > 0
                self.refusals.append(response.status_code)
            time.sleep(0.2)

    def send_up_to(self, steps):
        for step in range(self.steps_sent, steps):
            if step == scenario.STEPS - LAST_STEPS:
                self._may_finish.wait()
            readings = scenario.readings(self.start_s, step)
            for _ in range(2 if step % 8 == 0 else 1):  # as if the answer had been lost
                self.post(self.ingest, json=readings, headers={"Idempotency-Key": str(step)})
            if report := scenario.report(self.start_s, step):
                self.post(f"vehicles/{self.ids['truck']}/reports/", json=report)
            self.steps_sent = step + 1
            time.sleep(PACE_S)
