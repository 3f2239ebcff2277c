"""The WebSocket routes of a real server: who is let in, and who is put out again."""

import json
import re
import time
from contextlib import ExitStack

import httpx
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from palletwatch.live.consumer import HEARTBEAT_S
from palletwatch.live.routing import websockets
from tests.palletwatch.security.rules import SOCKETS

VISITORS = """
    import json, secrets
    from tests.factories import make_warehouse
    from tests.palletwatch.security.visitors import make_visitors
    hall, other = (make_warehouse(secrets.token_hex(4)) for _ in range(2))
    print(json.dumps([hall.pk, make_visitors(hall, other)[0]]))
"""
PEOPLE = """
    import json, secrets
    from tests.factories import make_user, make_warehouse
    from tests.palletwatch.security.visitors import session_of
    hall, people = make_warehouse(secrets.token_hex(4)), {{}}
    for name in {names!r}:
        user = make_user(f"{{name}}-{{hall.pk}}", hall, is_superuser=name == "root")
        people[name] = [user.pk, user.memberships.get().pk, session_of(user)]
    print(json.dumps([hall.pk, people]))
"""


def open_socket(stack, path, headers):
    headers = {"Origin": stack.url, **headers}
    address = f"ws://127.0.0.1:{stack.port}/{path}"
    return connect(address, additional_headers=headers, proxy=None, max_queue=None)


def test_every_socket_route_has_a_rule():
    assert [str(route.pattern) for route in websockets.inner.routes] == list(SOCKETS)


def test_every_socket_lets_in_those_whom_its_rule_names(single_stack):
    def is_let_in(path, headers):
        try:
            with open_socket(single_stack, path, headers) as socket:
                return bool(socket.recv(30))
        except InvalidStatus as refusal:
            return refusal.response.status_code != 403

    hall, visitors = json.loads(single_stack.python(VISITORS))
    for pattern, allowed in SOCKETS.items():
        path = pattern.replace("<int:warehouse_id>", str(hall))
        assert {name for name in visitors if is_let_in(path, visitors[name])} == allowed, pattern


def close_code(socket, until_s):
    """None if the socket still speaks after that time."""
    try:
        while json.loads(socket.recv(30))["now_s"] < until_s:
            pass
    except ConnectionClosed as closed:
        return closed.rcvd.code
    return None


def test_a_revoked_users_socket_closes_and_no_other(stack):
    revoked = ["deactivated", "removed", "new-password", "signed-out"]
    hall, people = json.loads(stack.python(PEOPLE.format(names=["root", "kept", *revoked])))

    def post(name, path, **typed):
        cookies = dict([people[name][2]["Cookie"].split("=")])
        with httpx.Client(base_url=stack.url, cookies=cookies, trust_env=False, timeout=30) as web:
            form = web.get("/tokens/add/" if path == "/sign-out/" else path).text
            hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', form))
            assert web.post(path, data=hidden | typed).status_code == 302, path

    def edit(name, **typed):
        post("root", f"/users/{people[name][0]}/edit/", username=f"{name}-{hall}", **typed)

    with ExitStack() as cleanup:
        sockets = {
            name: cleanup.enter_context(open_socket(stack, f"w/{hall}/live/", people[name][2]))
            for name in ("kept", *revoked)
        }
        edit("kept", is_active="on", full_name="Still here")
        edit("deactivated")
        edit("new-password", is_active="on", password1="a long phrase", password2="a long phrase")
        post("root", f"/w/{hall}/memberships/{people['removed'][1]}/delete/", reason="Left")
        post("signed-out", "/sign-out/")
        until_s = time.time() + 2 * HEARTBEAT_S
        codes = {name: close_code(sockets[name], until_s + 20) for name in revoked}
        assert codes == dict.fromkeys(revoked, 4403)
        assert close_code(sockets["kept"], until_s) is None
