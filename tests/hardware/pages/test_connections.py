import pytest

from hardware.contract import drivers
from hardware.models import Connection
from tests.factories import make_connection, make_installation, make_user, make_warehouse
from tests.warehouse.pages.browsing import send, signed_in
from tracking.contract import filters
from warehouse import tokens
from warehouse.pages.display import url_of

pytestmark = pytest.mark.django_db


@pytest.fixture
def installation():
    return make_installation(make_warehouse())


@pytest.fixture
def boss(installation):
    return signed_in(make_user("boss", installation.warehouse, "administrator"))


@pytest.mark.parametrize("kind", drivers.loaded)
def test_each_drivers_form_gives_its_defaults(installation, boss, kind):
    driver = drivers.get(kind)
    url = f"/w/{installation.warehouse_id}/connections/add/?kind={kind}"
    way = {"transport": next(iter(driver.transports)), "port": "/dev/ttyUNUSED"}
    send(boss, url, name="C", installation=installation.pk, mqtt_host="a.invalid", **way)
    assert Connection.objects.get().settings == driver.Settings().model_dump(mode="json")


@pytest.mark.parametrize("kind", filters.loaded)
def test_each_filters_form_gives_its_defaults(installation, boss, kind):
    send(boss, f"{url_of(installation, 'edit')}?kind={kind}")
    installation.refresh_from_db()
    assert installation.settings == filters.get(kind).Settings().model_dump(mode="json")


def test_another_administrator_revokes_an_ingest_token(installation, boss):
    connection = make_connection(installation)
    response = boss.post(url_of(connection, "token"))
    token = tokens.recognise(response.context["secret"])
    assert f"/api/v1/connections/{token.connection_id}/ingest/" in response.text
    signed_in(make_user("next", token.warehouse, "administrator")).post(url_of(token, "revoke"))
    assert not tokens.recognise(response.context["secret"])


@pytest.mark.parametrize(
    ("kind", "transports", "fields"),
    [
        ("json", ["http", "replay"], set()),
        ("espresense", ["mqtt", "gateway", "replay"], {"mqtt_host"}),
        ("dwm1001", ["serial", "mqtt", "http", "gateway", "replay"], {"port", "mqtt_host"}),
    ],
)
def test_a_form_offers_only_its_hardwares_transports(installation, boss, kind, transports, fields):
    form = boss.get(f"/w/{installation.warehouse_id}/connections/add/?kind={kind}").context["form"]
    assert [way for way, _ in form.fields["transport"].choices] == transports
    assert form.fields.keys() & {"port", "mqtt_host"} == fields


def test_a_gateways_page_gives_its_command(installation, boss):
    connection = make_connection(installation, driver="dwm1001", transport="gateway")
    command = f"palletwatch gateway http://testserver/api/v1/connections/{connection.pk}/gateway/"
    assert command in boss.get(url_of(connection)).text
