"""The live socket of a real server."""

import json
import time
from contextlib import ExitStack
from itertools import pairwise

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from palletwatch.live.consumer import HEARTBEAT_S
from tests.palletwatch.live.sites import Site
from tests.support.processes import eventually, redis_server
from tests.support.stack import Stack

PAIR = """
    make_pallet(hall, "ACID", "acid", at=(5, 5))
    make_pallet(hall, "BASE", "base", at=(30, 5))
"""
UNANNOUNCED_MOVE = """
    from warehouse import push
    push.tell = lambda *arguments: None
    whereabouts.put_at(hall.pallets.get(code="ACID"), 26, 5, 0)
"""


def open_socket(site, stack=None, path=None, **headers):
    stack = stack or site.stack
    headers = {"Origin": stack.url, "Cookie": f"sessionid={site.session_key}", **headers}
    return connect(
        f"ws://127.0.0.1:{stack.port}{path or f'/w/{site.id}/live/'}",
        additional_headers={name: value for name, value in headers.items() if value},
        proxy=None,
        max_queue=None,
    )


def first(socket, wanted):
    deadline_s = time.monotonic() + 30
    while not wanted(message := json.loads(socket.recv(deadline_s - time.monotonic()))):
        pass
    return message


def has_moved(message):
    return any(place["x_m"] == 26 for place in message.get("places", ()))


def test_only_a_member_on_our_own_page_is_let_in(stack):
    site, other = Site(stack, PAIR), Site(stack)
    refused = {
        "anonymous": {"Cookie": None},
        "made-up session": {"Cookie": f"sessionid={'a' * 32}"},
        "user of another warehouse": {"Cookie": f"sessionid={other.session_key}"},
        "foreign origin": {"Origin": "http://elsewhere.example"},
        "another port": {"Origin": f"http://127.0.0.1:{stack.port + 1}"},
        "no origin": {"Origin": None},
        "no such warehouse": {"path": f"/w/{10**30}/live/"},
        "no such socket": {"path": "/live/"},
    }
    for case, options in refused.items():
        with pytest.raises(InvalidStatus) as refusal, open_socket(site, **options):
            pytest.fail(f"{case} was let in")
        assert refusal.value.response.status_code == 403, case
    with open_socket(site) as socket:
        snapshot = json.loads(socket.recv(30))
    assert [pallet["code"] for pallet in snapshot["pallets"]] == ["ACID", "BASE"]
    assert [place["x_m"] for place in snapshot["places"]] == [5, 30]


def test_the_heartbeat_makes_up_for_a_lost_nudge(stack):
    site = Site(stack, PAIR)
    with open_socket(site) as socket:
        first(socket, lambda message: "snapshot" in message)
        site.run(UNANNOUNCED_MOVE)
        assert len(first(socket, has_moved)["places"]) == 1


def test_a_socket_left_idle_past_the_redis_time_out_still_hears_nudges(stack):
    site = Site(stack, PAIR)
    with open_socket(site) as socket:
        snapshot = json.loads(socket.recv(30))
        first(socket, lambda message: message["now_s"] > snapshot["now_s"] + 7)
        address, times_s = f"pallets/{snapshot['pallets'][0]['id']}/", []
        for step in range(5):
            stack.api.patch(address, json={"code": f"A-{step}"}).raise_for_status()
            times_s.append(first(socket, lambda message: "pallets" in message)["now_s"])
    # Heartbeats alone would have brought them a whole heartbeat apart.
    assert min(later - earlier for earlier, later in pairwise(times_s)) < HEARTBEAT_S * 0.75
    assert "channel layer fails" not in stack.logs()


def test_a_socket_outlives_redis(workers_stack, tmp_path):
    site = Site(workers_stack, PAIR)
    shared = {
        name: workers_stack.environment[name] for name in ("DATABASE_URL", "PALLETWATCH_DATA")
    }
    with ExitStack() as cleanup:
        with redis_server() as url:
            server = Stack(tmp_path, REDIS_URL=url, **shared)
            cleanup.callback(server.stop)
            server.spawn("serve", "serve", "--port", server.port)
            server.wait_for_server()
            socket = cleanup.enter_context(open_socket(site, server))
            first(socket, lambda message: "snapshot" not in message)
        eventually(lambda: "channel layer fails" in server.logs())
        site.run(UNANNOUNCED_MOVE)
        assert first(socket, has_moved)
