import json
import os
import threading
import time
import tty
from datetime import timedelta

import pytest
from click.testing import CliRunner
from django.utils import timezone

from hardware import inbox, watchdog
from hardware.drain import drain
from hardware.drivers.forklift.formats import to_fields
from hardware.models import ConnectionState
from hardware.mqtt_link import MqttLink, topics_of
from hardware.outlet import Chunk
from hardware.screening import screen
from hardware.serial_line import SerialLine
from palletwatch.cli.decode import decode
from tests import factories as make
from tests.hardware.drivers.network import EXAMPLE_S, new
from tests.support.broker import mosquitto
from tests.support.processes import eventually
from tracking.models import VehicleReport
from warehouse.models import Fault

SSCC = "095212340000041016"


@pytest.mark.parametrize(
    ("line", "fields"),
    [
        (b"LIFT", {"kind": "lift"}),
        (b"put-down  slot=A1 height=3.5", {"kind": "put_down", "slot": "A1", "height": 3.5}),
        (b'height 2 vehicle="Red 1"', {"kind": "height", "height": 2, "vehicle": "Red 1"}),
        (b"scan ]d210AB\x1d0012 id=007", {"kind": "scan", "label": "]d210AB\x1d0012", "id": "007"}),
        (b"lift time=2025-03-04T10:15:30.250Z", {"kind": "lift", "time": EXAMPLE_S}),
        (b'forklifts/Red%201/report {"kind":"lift"}', {"kind": "lift", "vehicle": "Red 1"}),
    ],
)
def test_a_line_and_its_json_say_the_same(line, fields):
    for data in (line, json.dumps(fields).encode()):
        decoded = screen(new("forklift").feed(data + b"\r\n"), None)
        assert (list(map(to_fields, decoded.reports)), decoded.rejects) == ([fields], [])


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (b"drop", "unknown kind"),
        (b"lift vehicel=Red", "unknown field"),
        (b"scan two words", "malformed line"),
        (b"scan", "label is missing"),
        (b"scan \xff", "unreadable label"),
        (b'{"kind":"scan","label":17}', "label is not text"),
        (b"height", "height is missing"),
        (b"height 1,7", "height is not a number"),
        (b"height 1700", "absurd fork height"),
        (b"lift time=1741083340", "time in the future"),
        (b"retained forklifts/Red/report lift", "retained message (not fresh)"),
    ],
)
def test_what_is_refused_says_why(line, reason):
    decoded = screen(new("forklift").feed(line + b"\n"), EXAMPLE_S)
    assert (decoded.reports, [reject.reason for reject in decoded.rejects]) == ([], [reason])


def test_decode_prints_reports():
    result = CliRunner().invoke(decode, ["forklift", "-", "--set", "vehicle=Red"], input="lift\n")
    assert (result.exit_code, json.loads(result.stdout)) == (0, {"kind": "lift", "vehicle": "Red"})


@pytest.fixture
def truck(db):
    return make.make_warehouse().vehicles.create(name="Red 1")


def connect(truck, **values):
    return make.make_connection(make.make_installation(truck.warehouse), "C", "forklift", **values)


def stored(connection):
    drain(connection.installation_id)
    return list(VehicleReport.objects.values_list("vehicle__name", "kind", "label"))


def read_by(link, chunks, send, ending):
    stop = threading.Event()
    thread = threading.Thread(target=link.run, args=[stop])
    thread.start()
    try:
        send()
        eventually(lambda: b"".join(chunk.data for chunk in chunks).endswith(ending))
    finally:
        stop.set()
        thread.join()


def test_over_http_a_body_needs_no_line_end_and_a_retry_counts_once(truck, client):
    connection = connect(truck, settings={"vehicle": "red 1"})
    client.force_login(make.make_user("boss", truck.warehouse, "administrator"))
    secret = client.post(f"/w/{truck.warehouse_id}/connections/{connection.pk}/token/").context[
        "secret"
    ]
    listed = json.dumps(
        [{"kind": "height", "height": 1}, {"kind": "height", "height": 2}], indent=1
    )
    bad = f"lift vehicle=Blue\nscan 00{SSCC[:-1]}7\nput_down slot=Z9"
    for body in (f"scan ]C100{SSCC}", "lift id=1", "lift id=1", listed, bad):
        url = f"/api/v1/connections/{connection.pk}/ingest/"
        headers = {"Authorization": f"Bearer {secret}"}
        assert client.post(url, body, "text/plain", headers=headers).status_code == 202
    assert [kind for _, kind, _ in stored(connection)] == ["scan", "lift", "height", "height"]
    samples = dict(connection.rejects.values_list("reason", "sample"))
    assert "check digit" in samples.pop("report refused")
    assert samples == {"unknown vehicle": "Blue", "unknown slot": "Z9"}


def test_over_mqtt_the_topic_names_the_vehicle(truck):
    chunks = []
    with mosquitto() as broker:
        connection = connect(truck, transport="mqtt", **broker.fields)
        broker.publish("forklifts/Red 1/report", "put_down", retain=True)

        def send():
            broker.wait_for_subscriber()
            broker.publish("forklifts/Red 1/report", "lift")

        link = MqttLink(connection.broker, topics_of(new("forklift")), chunks.extend, print)
        read_by(link, chunks, send, b"lift\n")
    inbox.receive(connection, chunks)
    assert stored(connection) == [("Red 1", "lift", "")]


def test_a_bare_serial_scanner_belongs_to_the_vehicle_with_the_own_tag(truck):
    master, slave = os.openpty()
    tty.setraw(slave)
    own = {"tag": make.bind_tag(truck, "F1"), "settings": {"scanner": True}}
    connection = connect(truck, transport="serial", port=os.ttyname(slave), **own)
    chunks, states = [], []

    def send():
        eventually(lambda: states)
        os.write(master, f"\x02]C100{SSCC}\x03\rlift\r".encode())

    link = SerialLine(
        connection.port, 9600, new("forklift", scanner=True), chunks.extend, states.append
    )
    read_by(link, chunks, send, b"lift\r")
    os.close(master)
    os.close(slave)
    inbox.receive(connection, chunks)
    assert stored(connection) == [("Red 1", "scan", SSCC), ("Red 1", "scan", "lift")]


def test_silence_is_no_fault_but_a_broken_link_is(truck):
    connection = connect(truck, settings={"vehicle": "Red 1"})
    inbox.receive(connection, [Chunk(time.time() - 7200, b"lift\n")])
    assert stored(connection)
    ConnectionState.objects.update(watched_since=timezone.now() - timedelta(hours=3))
    watchdog.watch(truck.warehouse_id)
    assert not Fault.objects.exists()
    ConnectionState.objects.update(link_error="The port is gone")
    watchdog.watch(truck.warehouse_id)
    assert "The port is gone" in Fault.objects.get().message
