import pytest
import trustme

from hardware.models import Connection
from tests.factories import make_connection, make_installation, make_user, make_warehouse
from tests.warehouse.api.clients import client_of, refused
from tests.warehouse.pages.browsing import send, signed_in
from warehouse.models import AuditEntry
from warehouse.pages.display import url_of

SECRET = " open-sesame"


@pytest.fixture
def link(db):
    broker = {"mqtt_host": "a.invalid", "mqtt_username": "u", "mqtt_password": SECRET}
    installation = make_installation(make_warehouse())
    return make_connection(installation, "B", "espresense", "mqtt", mqtt_tls=True, **broker)


@pytest.fixture
def root(db):
    return make_user("root", is_superuser=True)


def form_urls(link):
    return [url_of(link, "edit"), f"/admin/hardware/connection/{link.pk}/change/"]


def test_it_is_never_shown_and_an_edit_keeps_it(link, root):
    browser, api = signed_in(root), client_of(root)
    answers = [browser.get(url) for url in (url_of(link), *form_urls(link))]
    answers += [send(browser, url, name="", mqtt_password=SECRET) for url in form_urls(link)]
    answers.append(api.patch(f"connections/{link.pk}/", {"mqtt_password": SECRET, "name": "C"}))
    assert [(a.status_code, "sesame" in a.text) for a in answers] == [(200, False)] * 6
    for name, url in enumerate(form_urls(link)):
        assert send(browser, url, name=name).status_code == 302
    assert Connection.objects.get().mqtt_password == SECRET
    assert "sesame" not in str(list(AuditEntry.objects.values()))


@pytest.mark.parametrize(
    "change",
    [
        {"mqtt_host": "b.invalid"},
        {"mqtt_port": 1},
        {"mqtt_tls": False, "mqtt_port": 8883},
        {"mqtt_ca": trustme.CA().cert_pem.bytes().decode()},
    ],
    ids=["host", "port", "TLS", "CA"],
)
def test_it_must_be_entered_again_for_another_broker(link, root, change):
    api, path = client_of(root), f"connections/{link.pk}/"
    assert refused(api.patch(path, change)) == ["mqtt_password"]
    for url in form_urls(link):
        assert "Enter the password again" in send(signed_in(root), url, **change).text
    assert api.patch(path, change | {"mqtt_password": SECRET}).status_code == 200


@pytest.mark.parametrize("detour", [{"transport": "gateway"}, {"mqtt_username": ""}])
def test_it_does_not_reach_another_broker_by_a_detour(link, root, detour):
    api, path = client_of(root), f"connections/{link.pk}/"
    api.patch(path, detour | {"mqtt_host": "b.invalid"})
    api.patch(path, {"transport": "mqtt", "mqtt_username": "u"})
    broker = Connection.objects.get().broker
    assert (broker.host, broker.password) == ("b.invalid", "")


@pytest.mark.parametrize(
    "fault", [{"mqtt_host": ""}, {"mqtt_host": "mqtt://u:p@h"}, {"mqtt_ca": "é"}, {"mqtt_ca": "x"}]
)
def test_a_bad_broker_names_its_field(link, root, fault):
    assert refused(client_of(root).patch(f"connections/{link.pk}/", fault)) == list(fault)
