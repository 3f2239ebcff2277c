import secrets

import pytest

from tests.palletwatch.editor.drawing_board import DrawingBoard

_SIGN_IN = """
    from django.test import Client
    from warehouse.models import User
    for name in {names!r}:
        client = Client()
        client.force_login(User.objects.create_superuser(name, None))
        print(client.session.session_key)
"""


@pytest.fixture(scope="module")
def sessions(single_stack):
    """The cookies of two administrators, whose names begin with ada and with bo."""
    names = [f"{name}-{secrets.token_hex(3)}" for name in ("ada", "bo")]
    keys = single_stack.python(_SIGN_IN.format(names=names)).split()
    return [{"name": "sessionid", "value": key, "url": single_stack.url} for key in keys]


class Hall:
    """An empty warehouse of 40 by 30 m. `stored` lists what is published in it."""

    def __init__(self, stack, units):
        self.api = stack.api
        outline_m = [[0, 0], [40, 0], [40, 30], [0, 30]]
        values = {"name": f"<i>{secrets.token_hex(4)}", "units": units, "outline_m": outline_m}
        self.id = self.api.post("warehouses/", json=values).raise_for_status().json()["id"]
        self.editor_url = f"{stack.url}/w/{self.id}/layout/"

    def add(self, kind, **values):
        made = self.api.post(f"{kind}/", json={"warehouse": self.id, **values})
        assert made.is_success, made.text
        return made.json()

    def stored(self, kind):
        return self.api.get(f"{kind}/", params={"warehouse": self.id}).json()["results"]


@pytest.fixture
def hall(request, single_stack):
    return Hall(single_stack, getattr(request, "param", "metric"))


@pytest.fixture
def board(page, sessions, hall):
    """Fails the test on an error in the console that the test did not take out."""
    page.context.add_cookies(sessions[:1])
    board = DrawingBoard(page).open(hall.editor_url)
    yield board
    assert not board.errors


@pytest.fixture
def colleague(browser, sessions, hall):
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        context.add_cookies(sessions[1:])
        yield DrawingBoard(context.new_page()).open(hall.editor_url)
