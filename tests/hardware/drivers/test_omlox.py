import pytest

from hardware.drivers.omlox import NOT_LOCAL
from tests.hardware.drivers.network import EXAMPLE_S, decode, mutations

LOCATION = {
    "position": {"type": "Point", "coordinates": [12.4, 3.15, 0.92]},
    "crs": "local",
    "source": "hall1",
    "provider_type": "uwb",
    "provider_id": "DECA000000000E21",
    "timestamp_generated": "2025-03-04T10:15:30.250Z",
}
ENVELOPE = {"event": "message", "topic": "location_updates", "subscription_id": 1}
PLACE = ("DECA000000000E21", 12.4, 3.15, 0.92)
HEARD = (*PLACE, EXAMPLE_S)


@pytest.mark.parametrize("body", [LOCATION, [LOCATION], ENVELOPE | {"payload": [LOCATION]}])
def test_the_example_in_each_wrapping(body):
    assert decode("omlox", body) == ([HEARD], [])


def test_the_sockets_other_talk_gives_no_reading():
    talk = [
        {"event": "subscribe", "topic": "location_updates"},
        ENVELOPE | {"topic": "fence_events", "payload": [LOCATION]},
        {"event": "error", "code": 10002},
    ]
    assert decode("omlox", *talk) == ([], ["the hub reported an error"])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"crs": "EPSG:4326"}, NOT_LOCAL),
        ({"source": "yard"}, "another source"),
        ({"floor": 1}, "another floor"),
        ({"provider_id": None}, "provider_id is missing"),
        ({"position": {"type": "Point", "coordinates": [1]}}, "position is not a point"),
        ({"timestamp_generated": "noon"}, "unreadable time"),
    ],
)
def test_a_bad_location_is_refused_alone(change, reason):
    body = ENVELOPE | {"payload": [LOCATION | change, LOCATION]}
    assert decode("omlox", body, source="hall1", floor=0) == ([HEARD], [reason])


@pytest.mark.parametrize(("accuracy", "radius"), [(0.25, [0.5]), (0, []), (-1, [])])
def test_accuracy_gives_the_radius(accuracy, radius):
    readings, _ = decode("omlox", LOCATION | {"accuracy": accuracy}, accuracy_factor=2)
    assert readings == [(*PLACE, *radius, EXAMPLE_S)]


def test_height_crs_and_time_are_optional():
    location = {"provider_id": "a", "position": {"type": "Point", "coordinates": [1, 2]}}
    sent = location | {"timestamp_sent": "2025-03-04T10:15:30.250"}
    assert decode("omlox", [location, sent]) == ([("a", 1, 2), ("a", 1, 2, EXAMPLE_S)], [])


def test_a_message_of_any_shape_does_not_harm_the_next():
    for other in mutations(ENVELOPE | {"payload": [LOCATION | {"accuracy": 1, "floor": 0}]}):
        assert decode("omlox", [other, LOCATION], source="hall1", floor=0)[0][-1] == HEARD
