import pytest

from tests import factories as make
from tests.support.receivers import KEY, sweep
from tests.warehouse.pages.browsing import send, signed_in
from warehouse.models import AuditEntry, Destination
from warehouse.pages.display import url_of

BROKER = {"mqtt_host": "127.0.0.1", "mqtt_topic": "siren", "mqtt_username": "me"}


@pytest.fixture
def client(hall):
    return signed_in(make.make_user("admin", hall, "administrator"))


def add(client, hall, kind, **typed):
    return send(client, f"/w/{hall.pk}/destinations/add/?kind={kind}", name="Siren", **typed)


@pytest.mark.parametrize(
    ("kind", "typed"),
    [
        ("apprise", {"apprise_url": "json://127.0.0.1/hush"}),
        ("webhook", {"webhook_url": "http://127.0.0.1?hush", "signing_key": "hush" * 4}),
        ("mqtt", {**BROKER, "mqtt_password": " hush "}),
    ],
)
def test_secrets_are_kept_and_never_shown(client, hall, kind, typed):
    url = add(client, hall, kind, **typed).url
    assert send(client, url + "edit/", name="Renamed").status_code == 302
    assert Destination.objects.values(*typed).get() == typed
    pages = [client.get(each) for each in (url, url + "edit/", f"/w/{hall.pk}/destinations/")]
    pages.append(send(client, url + "edit/", name="", **typed))
    assert all(page.status_code == 200 and "hush" not in page.text for page in pages)
    assert "hush" not in str(list(AuditEntry.objects.values()))


def test_a_stored_password_does_not_follow_to_another_broker(client, hall):
    url = add(client, hall, "mqtt", **BROKER, mqtt_password="hush").url
    assert "Enter the password again" in send(client, url + "edit/", mqtt_port=1).text


@pytest.mark.parametrize(
    ("kind", "typed", "cause"),
    [
        *(
            ("apprise", {"apprise_url": f"{scheme}://x"}, "acts on the server itself")
            for scheme in ("syslog", "DBus", "gnome", "macosx", "windows", "file")
        ),
        ("apprise", {"apprise_url": "json://127.0.0.1?%54emplate=a"}, "can read the server"),
        ("apprise", {"apprise_url": "json://127.0.0.1 syslog://"}, "Give one URL"),
        ("apprise", {"apprise_url": "nonsense://x"}, "Apprise cannot use that"),
        ("webhook", {"webhook_url": "ftp://127.0.0.1", "signing_key": KEY}, "http or https"),
        ("webhook", {"webhook_url": "http://a:b@127.0.0.1", "signing_key": KEY}, "Leave the user"),
        ("webhook", {"webhook_url": "http://127.0.0.1", "signing_key": "short"}, "Give at least"),
        ("mqtt", {**BROKER, "mqtt_topic": "a/#"}, "Give one topic"),
        ("email", {"recipients": "a@example.com, bob"}, "bob is not an e-mail address"),
        ("email", {"recipients": "bob@example <a@example.com>"}, "is not an e-mail address"),
    ],
)
def test_a_bad_target_is_refused_with_its_cause(client, hall, kind, typed, cause):
    assert cause in add(client, hall, kind, **typed).text
    assert not Destination.objects.exists()


def test_a_test_is_sent_and_can_be_sent_again(client, hook, web):
    url = client.post(url_of(hook, "test")).url
    assert "still waiting" in client.post(url + "again/").text
    sweep()
    assert "Delivered" in client.get(url).text
    client.post(url + "again/")
    sweep()
    assert [request.json["event"] for request in web.requests] == ["test", "test"]
