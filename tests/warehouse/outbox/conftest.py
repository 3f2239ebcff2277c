import pytest

from tests import factories as make
from tests.support.receivers import web_server


@pytest.fixture
def hall(db):
    return make.make_warehouse()


@pytest.fixture
def web():
    with web_server() as server:
        yield server


@pytest.fixture
def hook(hall, web):
    return hall.destinations.create(name="Hook", **web.fields)
