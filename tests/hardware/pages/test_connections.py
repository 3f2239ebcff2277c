import pytest
from django import forms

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


def test_a_device_that_is_itself_a_tag_is_named_on_its_form(installation, boss):
    url = f"/w/{installation.warehouse_id}/connections/add/?kind=dwm1001"
    assert "not a serial port" in send(boss, url, name="C", port="usb", new_tag="0A1F").text
    assert not installation.warehouse.tags.exists()
    send(boss, url, name="C", transport="http", new_tag="0A1F")
    send(boss, url, name="D", transport="http", new_tag="0a1f")
    tag = installation.warehouse.tags.get(name="0A1F")
    assert [each.tag for each in installation.connections.all()] == [tag, tag]
    assert "not both" in send(boss, url, name="E", transport="http", tag=tag.pk, new_tag="X").text


def test_no_form_of_a_driver_or_filter_asks_for_json(installation, boss):
    urls = [f"/w/{installation.warehouse_id}/connections/add/?kind={k}" for k in drivers.loaded]
    urls += [f"{url_of(installation, 'edit')}?kind={kind}" for kind in filters.loaded]
    raw = [
        (url, name)
        for url in urls
        for name, field in boss.get(url).context["form"].fields.items()
        if isinstance(field, forms.JSONField)
    ]
    assert raw == []
