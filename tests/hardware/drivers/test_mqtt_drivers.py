import json

import pytest
from paho.mqtt.client import topic_matches_sub

from hardware.drivers.mqtt import RETAINED
from tests.hardware.drivers.network import EXAMPLE_S, decode, mutations, new, run
from warehouse.errors import InputError

EXAMPLES = {
    "espresense": (
        b'espresense/devices/pallet-17/dock-2 {"mac":"d4f1aa0b3c17","id":"pallet-17",'
        b'"rssi@1m":-59,"rssi":-73.50,"rxAdj":0,"distance":3.44,"int":410}\n',
        ("pallet-17", "dock-2", -73.5),
    ),
    "openmqttgateway": (
        b'home/dock-2/BTtoMQTT/D4F1AA0B3C17  {"id":"D4:F1:AA:0B:3C:17","rssi":-71}\n',
        ("D4:F1:AA:0B:3C:17", "dock-2", -71),
    ),
    "dwm1001": (
        b'dwm/node/0e21/uplink/location {"position":{"x":12.4,"y":3.15,"z":0.92,"quality":64},'
        b'"superFrameNumber":812,"timestamp":"1741083330250000"}\n',
        ("0E21", 12.4, 3.15, 0.92, EXAMPLE_S),
    ),
}
every_driver = pytest.mark.parametrize("name", EXAMPLES)


def location(x=1.5, **fields):
    payload = {"position": {"x": x, "y": 2, "z": 0.5, "quality": 50}, **fields}
    return f"dwm/node/0e21/uplink/location {json.dumps(payload)}\n".encode()


@every_driver
def test_the_example_decodes_wherever_it_is_split(name):
    line, reading = EXAMPLES[name]
    for cut in range(len(line)):
        assert decode(name, line[:cut], line[cut:]) == ([reading], [])


@every_driver
def test_the_examples_topic_is_subscribed_to(name):
    (topic_filter,) = new(name).topics()
    assert topic_matches_sub(topic_filter, EXAMPLES[name][0].split()[0].decode())


@every_driver
def test_a_retained_message_is_not_a_reading(name):
    line, reading = EXAMPLES[name]
    assert decode(name, b"retained " + line, line) == ([reading], [RETAINED])


@every_driver
def test_a_cut_or_spliced_message_gives_no_reading(name):
    line, _ = EXAMPLES[name]
    for cut in range(len(line) - 1):
        assert decode(name, line[:cut])[0] == []
    assert decode(name, line[:-4] + line) == ([], ["not a JSON object"])


@every_driver
def test_a_payload_of_any_shape_does_not_harm_the_next(name):
    line, reading = EXAMPLES[name]
    topic, payload = line.split(maxsplit=1)
    for other in mutations(json.loads(payload) | {"batt": 50, "mV": 3000, "volt": 3}):
        assert decode(name, topic + f" {json.dumps(other)}\n".encode(), line)[0][-1] == reading


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("espresense", b"retained espresense/rooms/dock-2/status online"),
        ("espresense", b"espresense/devices/pallet-17/dock-2/rssi -70"),
        ("openmqttgateway", b"home/dock-2/LWT online"),
        ("openmqttgateway", b'home/dock-2/BTtoMQTT/D4F1AA0B3C17 {"tempc":21.5}'),
        ("dwm1001", b'retained dwm/node/0e21/uplink/status {"present":true}'),
        ("dwm1001", b'dwm/node/1a01/uplink/config {"configuration":{"label":"DW1A01"}}'),
    ],
)
def test_other_reports_are_passed_over(name, line):
    assert decode(name, line + b"\n") == ([], [])


def test_a_log_without_topics_is_refused():
    assert decode("espresense", b'{"rssi":-70}\n') == ([], ["not an MQTT message"])


def test_names_may_hold_spaces_and_accents():
    line = 'espresense/devices/iBeacon:e5-1-2/Süd%20Tor {"rssi":-60}\n'.encode()
    assert decode("espresense", line) == ([("iBeacon:e5-1-2", "Süd Tor", -60)], [])


@pytest.mark.parametrize("payload", [b'{"rssi":-71}', b'{"id":"d4:f1:aa:0b:3c:17","rssi":-71}'])
def test_a_mac_has_one_spelling(payload):
    line = b"site/a/dock-2/BTtoMQTT/D4F1AA0B3C17 " + payload
    assert decode("openmqttgateway", line) == ([EXAMPLES["openmqttgateway"][1]], [])


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("espresense", b'espresense/devices/t/r {"rssi":-60,"mV":2950,"batt":80}'),
        ("openmqttgateway", b'home/r/BTtoMQTT/t {"volt":2.95,"batt":80}'),
    ],
)
def test_batteries(name, line):
    assert run(name, line).batteries == [("t", pytest.approx(2.95), 80)]


def test_the_base_topic_is_a_setting_without_wildcards():
    assert new("openmqttgateway", base_topic="site/a").topics() == ["site/a/+/BTtoMQTT/+"]
    for base_topic in ("", "#", "a/+/b", "home/"):
        with pytest.raises(InputError, match="base_topic"):
            new("espresense", base_topic=base_topic)


def test_a_superframe_number_that_wraps_or_restarts_loses_nothing():
    numbers = [4094, 4095, 0, 1, 65535, 0, 0]
    lines = [location(x, superFrameNumber=number) for x, number in enumerate(numbers)]
    assert decode("dwm1001", *lines) == ([("0E21", x, 2, 0.5) for x in range(7)], [])


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        (location("NaN"), "no position"),
        (location(float("nan")), "no position"),
        (location(True), "x is not a number"),
        (location(timestamp="noon"), "unreadable time"),
    ],
)
def test_a_gateway_message_without_a_usable_position(line, reason):
    assert decode("dwm1001", line) == ([], [reason])
