import threading
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import trustme

from hardware.mqtt_link import MAX_MESSAGE_BYTES, Broker, MqttLink
from tests.support.broker import mosquitto
from tests.support.processes import eventually


@contextmanager
def linked(server, **changes):
    values = {name.removeprefix("mqtt_"): value for name, value in server.fields.items()}
    chunks, states, stop = [], [], threading.Event()
    link = MqttLink(Broker(**values | changes), ["site/#"], chunks.extend, states.append)
    thread = threading.Thread(target=link.run, args=(stop,))
    thread.start()
    try:
        yield SimpleNamespace(states=states, text=lambda: b"".join(c.data for c in chunks))
    finally:
        stop.set()
        thread.join()


def test_each_message_is_one_line_and_a_retained_one_is_marked():
    with mosquitto() as broker:
        broker.publish("site/old", b"1", retain=True)
        with linked(broker) as link:
            broker.wait_for_subscriber()
            broker.publish("other", b"2")
            broker.publish("site/big", b"x" * (MAX_MESSAGE_BYTES + 1))
            broker.publish("site/a b", b"{\r\n3}", retain=True)  # fresh, since we were there
            eventually(lambda: b"3}" in link.text())
    assert link.text().splitlines() == [
        b"retained site/old 1",
        b"site/big (a message of over 262144 bytes)",
        b"site/a%20b {  3}",
    ]
    assert link.states == [""]


def test_it_subscribes_again_after_a_broker_restart():
    with mosquitto() as broker, linked(broker) as link:
        eventually(lambda: link.states == [""])
        broker.stop()
        eventually(lambda: "Connection refused" in link.states[-1])
        broker.start()
        broker.wait_for_subscriber()
        broker.publish("site/a", b"back")
        eventually(lambda: link.text() == b"site/a back\n")
    assert link.states[-1] == ""


def test_tls_with_a_private_authority_and_credentials():
    with mosquitto("site", "open sesame", tls=True) as broker, linked(broker) as link:
        broker.wait_for_subscriber()
        broker.publish("site/a", b"1")
        eventually(lambda: link.text() == b"site/a 1\n")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"password": "wrong-secret"}, "It refused the username or password"),
        ({"username": ""}, "It refused the username or password"),
        ({"ca": ""}, "Its certificate is not trusted"),
        ({"ca": trustme.CA().cert_pem.bytes().decode()}, "Its certificate is not trusted"),
        ({"host": "localhost"}, "Hostname mismatch"),
        ({"tls": False}, "whether it expects TLS"),
    ],
    ids=["password", "anonymous", "no CA", "other CA", "other name", "no TLS"],
)
def test_a_refusal_names_its_cause_and_no_secret(changes, message, caplog):
    caplog.set_level("DEBUG")
    with mosquitto("site", "right-secret", tls=True) as broker, linked(broker, **changes) as link:
        eventually(lambda: link.states)
    assert message in link.states[0]
    assert "-secret" not in f"{link.states}{caplog.text}"
