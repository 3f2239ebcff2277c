import socket
import threading
import time
from contextlib import contextmanager

import pytest

from hardware import outlet, serial_line
from hardware.drivers.dwm1001 import Dwm1001Driver, shell
from hardware.serial_line import SerialLine, check_port_url
from tests.hardware.devices import FakeDwm1001
from warehouse.errors import InputError

LINE = b"POS,0,0E21,12.40,3.15,0.92,64,x0A\r\n"


@pytest.fixture(autouse=True)
def _short_waits(monkeypatch):
    for name in ("LISTEN_S", "REBOOT_S", "PROBE_EVERY_S"):
        monkeypatch.setattr(shell, name, 0.1)
    monkeypatch.setattr(serial_line, "SILENCE_S", 0.2)


class Passive(Dwm1001Driver):
    def start(self, port):
        pass


class Inbox:
    def __init__(self):
        self.chunks, self.states, self.is_down = [], [], False

    def deliver(self, chunks):
        if self.is_down:
            raise RuntimeError("database is away")
        self.chunks += chunks

    @property
    def stream(self):
        return b"".join(chunk.data or b"<break>" for chunk in self.chunks)


def wait_for(condition):
    deadline_s = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline_s, "never happened"
        time.sleep(0.01)


@contextmanager
def running(url, driver=Dwm1001Driver, report=None):
    inbox, stop = Inbox(), threading.Event()
    line = SerialLine(str(url), None, driver(None), inbox.deliver, report or inbox.states.append)
    thread = threading.Thread(target=line.run, args=[stop], daemon=True)
    thread.start()
    try:
        yield inbox
    finally:
        stop.set()
        thread.join(20)
    assert not thread.is_alive()


@pytest.mark.parametrize(
    ("mode", "asleep"),
    [("binary", False), ("binary", True), ("shell", False), ("streaming", False)],
)
def test_a_quiet_module_in_any_state_ends_up_streaming(mode, asleep):
    began_s = time.time()
    with FakeDwm1001(mode, asleep) as module, running(module.path) as inbox:
        wait_for(lambda: "lec" in module.commands)
        module.send(LINE)
        wait_for(lambda: LINE in inbox.stream)
        decoded = Dwm1001Driver(None).feed(inbox.stream)
    assert [(reading.tag, reading.x_m) for reading in decoded.readings] == [("0E21", 12.4)]
    assert decoded.rejects == []
    assert inbox.states == [""]
    assert all(began_s <= chunk.received_s <= time.time() for chunk in inbox.chunks)


def test_a_module_that_is_heard_is_left_alone(monkeypatch):
    monkeypatch.setattr(shell, "LISTEN_S", 1.0)
    with FakeDwm1001("streaming") as module, running(module.path) as inbox:
        wait_for(lambda: inbox.states)
        for _ in range(30):
            module.send(LINE)
            time.sleep(0.05)
        wait_for(lambda: inbox.stream == LINE * 30)
        assert module.commands == []


def test_a_listener_with_no_tags_is_not_toggled_off():
    with FakeDwm1001() as module, running(module.path):
        wait_for(lambda: module.commands.count("si") >= 3)
        assert [command for command in module.commands if command not in ("", "si")] == ["lec"]


def test_a_module_that_reboots_is_started_again():
    with FakeDwm1001() as module, running(module.path) as inbox:
        wait_for(module.streaming.is_set)
        module.reboot()
        module.send(LINE)
        wait_for(lambda: LINE in inbox.stream)


def test_output_that_was_toggled_off_comes_back(monkeypatch):
    monkeypatch.setattr(shell, "SLOWEST_UPDATE_S", 0.2)
    with FakeDwm1001() as module, running(module.path) as inbox:
        wait_for(module.streaming.is_set)
        module.streaming.clear()
        module.send(LINE)
        wait_for(lambda: LINE in inbox.stream)


def test_a_port_that_vanishes_and_returns(tmp_path):
    link = tmp_path / "ttyACM0"
    with running(link, Passive) as inbox:
        wait_for(lambda: inbox.states)
        for data in (b"half", b"whole\r\n"):
            with FakeDwm1001("streaming") as module:
                link.symlink_to(module.path)
                wait_for(lambda: inbox.states[-1] == "")
                module.send(data)
                wait_for(lambda data=data: inbox.stream.endswith(data))
                link.unlink()
            wait_for(lambda: inbox.states[-1] != "")
    assert inbox.stream == b"half<break>whole\r\n<break>"
    assert "No such file" in inbox.states[0]
    assert inbox.states.count("") == 2


def test_a_port_is_read_by_one_line_only():
    with FakeDwm1001() as module, running(module.path, Passive) as first:
        wait_for(lambda: first.states)
        with running(module.path, Passive) as second:
            wait_for(lambda: second.states)
    assert second.states == [f"Cannot use {module.path}: It is already in use"]


def test_a_serial_server_that_hangs_up_loses_nothing():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(20)
        with running(f"socket://127.0.0.1:{server.getsockname()[1]}", Passive) as inbox:
            with server.accept()[0] as client:
                wait_for(lambda: inbox.states)
                client.sendall(LINE)
            wait_for(lambda: inbox.stream == LINE + b"<break>")


@contextmanager
def failing_inbox():
    with FakeDwm1001("streaming") as module, running(module.path, Passive) as inbox:
        wait_for(lambda: inbox.states)
        inbox.is_down = True
        module.send(b"first")
        wait_for(lambda: len(inbox.states) == 2)
        yield module, inbox


def test_bytes_are_kept_while_delivery_fails():
    with failing_inbox() as (module, inbox):
        module.send(b" second")
        inbox.is_down = False
        wait_for(lambda: inbox.stream == b"first second" and len(inbox.states) == 3)
    assert inbox.states == ["", "Cannot store readings (RuntimeError).", ""]


def test_a_full_backlog_drops_the_oldest_and_marks_the_break(monkeypatch):
    monkeypatch.setattr(outlet, "MAX_BACKLOG_BYTES", 8)
    with failing_inbox() as (module, inbox):
        monkeypatch.setattr(outlet, "BATCH_S", 1000)  # the next delivery is the last
        module.send(b"second")
        time.sleep(0.5)
        inbox.is_down = False
    assert inbox.stream == b"<break>second<break>"


def test_a_report_that_fails_is_made_again(tmp_path):
    attempts = []

    def report(state):
        attempts.append(state)
        if len(attempts) == 1:
            raise RuntimeError("database is away")

    with running(tmp_path / "missing", report=report):
        wait_for(lambda: len(attempts) == 2)
    assert attempts == [attempts[0]] * 2


def test_a_driver_that_cannot_start_is_reported_and_still_read():
    class Broken(Dwm1001Driver):
        def start(self, port):
            raise KeyError("oops")

    with FakeDwm1001("streaming") as module, running(module.path, Broken) as inbox:
        wait_for(lambda: any("oops" in state for state in inbox.states))
        module.send(LINE)
        wait_for(lambda: inbox.stream == LINE)


@pytest.mark.parametrize(
    "url",
    [
        "/dev/ttyACM0",
        "/dev/pts/3",
        "/dev/cu.usbmodem-14",
        "/dev/serial0",
        "/dev/serial/by-id/usb-SEGGER_J-Link_000760-if00",
        "COM12",
        "socket://moxa-1.example:4001",
        "rfc2217://[::1]:7000?ign_set_control",
    ],
)
def test_serial_ports_are_allowed(url):
    assert check_port_url(url) is None


@pytest.mark.parametrize(
    "url",
    [
        "",
        "spy:///dev/ttyS0?file=out.txt",
        "loop://",
        "notes.txt",
        "/dev/sda",
        "/dev/serial/../sda",
        "/dev/ttyS0\n",
        "socket://host",
        "socket://host:70000",
        "socket://host:1?logging=debug",
        "/dev/tty" + "x" * 200,
    ],
)
def test_anything_else_is_refused(url):
    with pytest.raises(InputError, match="port"):
        check_port_url(url)
