"""A retained MQTT message, which counts as sent once the broker has acknowledged it."""

import time
from collections.abc import Callable

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from warehouse.addresses import tls_context
from warehouse.models import Destination
from warehouse.outbox import sending
from warehouse.outbox.sending import SendError

POLL_S = 0.05


def send(to: Destination, body: bytes) -> None:
    client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
    client.connect_timeout = sending.TIMEOUT_S
    answers: list[ReasonCode] = []
    client.on_connect = lambda client, data, flags, code, properties: answers.append(code)
    if to.mqtt_tls:
        client.tls_set_context(tls_context(to.mqtt_ca))
    if to.mqtt_username:
        client.username_pw_set(to.mqtt_username, to.mqtt_password or None)
    try:
        # The keep-alive also limits the TLS handshake.
        client.connect(to.mqtt_host, to.mqtt_port or (8883 if to.mqtt_tls else 1883), keepalive=15)
        _wait(client, lambda: bool(answers))
        if answers[0].is_failure:
            raise SendError(f"The broker refused the connection: {str(answers[0]).lower()}.")
        _wait(client, client.publish(to.mqtt_topic, body, qos=1, retain=True).is_published)
    except OSError as error:
        raise SendError(f"Cannot reach the broker: {sending.network_cause(error)}.") from None
    finally:
        client.disconnect()
        if socket := client.socket():
            socket.close()


def _wait(client: Client, is_done: Callable[[], bool]) -> None:
    until_s = time.monotonic() + sending.TIMEOUT_S
    while not is_done():
        if client.loop(POLL_S) and not is_done():
            raise ConnectionError
        if time.monotonic() > until_s:
            raise TimeoutError
