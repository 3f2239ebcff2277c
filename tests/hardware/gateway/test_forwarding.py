"""The spool and the uplink, against a scripted server."""

import json
import time
from contextlib import closing
from types import SimpleNamespace

import httpx
import pytest

from hardware.gateway import spool as spool_module
from hardware.gateway.spool import ROW_BYTES, Spool
from hardware.gateway.uplink import Uplink
from hardware.outlet import Chunk
from warehouse.errors import InputError

URL = "http://server.invalid/api/v1/connections/1/gateway/"


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(wall_s=50.0, ticks_s=10.0, boot="first")
    fake = SimpleNamespace(time=lambda: clock.wall_s, monotonic=lambda: clock.ticks_s)
    monkeypatch.setattr(spool_module, "time", fake)
    monkeypatch.setattr(spool_module, "boot_name", lambda: clock.boot)
    return clock


def test_a_wrong_clock_that_jumps_does_not_change_arrival_times(tmp_path, clock):
    with closing(Spool(tmp_path / "s", 1000)) as spool:
        spool.append([Chunk(49.5, b"a")])
    clock.wall_s, clock.ticks_s = 9e9, 40.0
    with closing(Spool(tmp_path / "s", 1000)) as spool:
        spool.set_clock(2000.0)
        assert spool.oldest(1000).chunks == [(1969.5, b"a")]


@pytest.mark.parametrize(("synced", "expected_s"), [(True, 1000), (False, 4997)])
def test_a_reboot_does_not_make_old_readings_fresh(tmp_path, clock, synced, expected_s):
    with closing(Spool(tmp_path / "s", 1000)) as spool:
        if synced:
            spool.set_clock(1000.0)
        spool.append([Chunk(50.0, b"a")])
    clock.wall_s, clock.ticks_s, clock.boot = 0.0, 2.0, "second"
    with closing(Spool(tmp_path / "s", 1000)) as spool:
        clock.ticks_s = 5.0
        spool.set_clock(5000.0)
        assert spool.oldest(1000).chunks == [(expected_s, b"a")]


def test_a_spool_serves_one_gateway(tmp_path):
    with closing(Spool(tmp_path / "s", 1000)), pytest.raises(InputError, match="another gateway"):
        Spool(tmp_path / "s", 1000)


def exchange(spool, script):
    """Runs until the script is used up. None stands for a good answer."""
    requests, waits_s = [], []
    good = {"time_s": time.time(), "driver": "dwm1001", "settings": {}}

    def answer(request):
        requests.append(request)
        return script.pop(0) or httpx.Response(200, json=good)

    with httpx.Client(transport=httpx.MockTransport(answer), follow_redirects=True) as client:
        stop = SimpleNamespace(is_set=lambda: not script, wait=waits_s.append)
        Uplink(client, URL, spool).run(stop)
    assert {str(request.url) for request in requests} == {URL}
    return [json.loads(request.content) for request in requests], waits_s


DATES = {"Date": "Mon, 01 Jan 2001 00:00:00 GMT", "Retry-After": "Mon, 01 Jan 2001 00:01:00 GMT"}


@pytest.mark.parametrize(
    ("refusal", "wait_s"),
    [
        (httpx.Response(429, headers={"Retry-After": "17"}), 17),
        (httpx.Response(503, headers=DATES), 60),
        (httpx.Response(503, headers={"Retry-After": "soon"}), 0.5),
        (httpx.Response(307, headers={"Location": "http://other.invalid/"}), 0.5),
        (httpx.Response(200, text="<h1>Sign in to the Wi-Fi</h1>"), 0.5),
        (httpx.Response(401), 0.5),
    ],
)
def test_a_batch_that_is_not_confirmed_is_sent_again(tmp_path, refusal, wait_s):
    with closing(Spool(tmp_path / "s", 1000)) as spool:
        spool.append([Chunk(time.time(), b"abc")])
        bodies, waits_s = exchange(spool, [None, refusal, None, None])
        assert spool.oldest(1000) is None
    assert waits_s[0] == wait_s
    assert bodies[1]["batch"] == bodies[3]["batch"]


def test_a_full_spool_drops_the_oldest_and_says_so(tmp_path):
    with closing(Spool(tmp_path / "s", 2 * (ROW_BYTES + 3))) as spool:
        spool.append([Chunk(time.time(), text) for text in (b"111", b"222", b"333")])
        (_, body), _ = exchange(spool, [None, None])
    assert [chunk["data"] for chunk in body["batch"]["chunks"]] == ["MjIy", "MzMz"]
    assert body["batch"]["first_number"] == 2
    assert "spool was full" in body["fault"]
