"""What holds for each of the drivers that read only a serial stream."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hardware import drain, inbox
from hardware.contract import Decoded, Kind, Reading
from tests import factories
from tests.hardware.devices import FakeDevice, FakeSwarm, joined, reading
from tests.hardware.drivers import test_chirp, test_cricket, test_marvelmind, test_swarm
from tests.hardware.drivers import test_tinyos as tinyos
from tests.hardware.drivers.decoding import decode, make, reasons
from tests.support.processes import eventually
from tracking.models import Beacon, Installation
from tracking.simulator.chirps import ChirpSensor
from warehouse.models import Whereabouts

SAMPLES = {
    "cricket": [test_cricket.LINE],
    "swarm": [f"{test_swarm.TO_B}\r\n".encode(), b"{000000000011}", b"=0,001275,-61\r\n"],
    "marvelmind": [test_marvelmind.POSITION, test_marvelmind.DATED_RANGES],
    "tinyos": [tinyos.FRAME, tinyos.pack(b"\x44\x07" + tinyos.PACKET)],
    "chirp": [test_chirp.lines(4294), test_chirp.lines(4296), test_chirp.LINE],
}
TAG_M = (3.0, 2.0, 1.0)
CEILING_M = [(1, 1, 4), (5, 1, 4), (5, 5, 4), (1, 5, 4)]


def in_pieces(name, pieces):
    """Each piece goes to a new driver, which has only what the last one saved."""
    total, state = Decoded(), b""
    for piece in [*pieces, None]:
        driver = make(name)
        driver.restore(state)
        decoded = driver.finish() if piece is None else driver.feed(piece)
        state = driver.save()
        assert len(state) < 1_200
        total.readings += decoded.readings
        total.rejects += decoded.rejects
        total.batteries += decoded.batteries
    return total


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=60)
@given(data=st.data())
def test_a_damaged_stream_decodes_the_same_however_it_is_split(name, data):
    whole = st.sampled_from(SAMPLES[name])
    half = st.builds(lambda sample, cut: sample[cut], whole, st.slices(40))
    parts = whole | half | st.binary(max_size=20) | st.just(b"\xf8" * 700)
    stream = b"".join(data.draw(st.lists(parts, max_size=12)))
    cuts = sorted(data.draw(st.lists(st.integers(0, len(stream)), max_size=12)))
    pieces = [stream[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
    assert repr(in_pieces(name, pieces)) == repr(in_pieces(name, [stream]))


@pytest.mark.parametrize("name", SAMPLES)
def test_byte_by_byte_is_the_same_as_all_at_once(name):
    stream = b"".join(SAMPLES[name]) * 2
    decoded = in_pieces(name, [bytes([byte]) for byte in stream])
    assert decoded.readings
    assert repr(decoded) == repr(decode(name, stream))


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("alphabet", [range(256), b"\x00\x80\xe0\xf8\xfe\xff"])
def test_wrong_baud_noise_shows_as_such(name, alphabet):
    chance = random.Random(1)
    decoded = in_pieces(name, [bytes(chance.choices(alphabet, k=1000)) for _ in range(40)])
    assert decoded.readings == []
    assert sum("wrong baud" in why for why in reasons(decoded)) > 0.8 * len(decoded.rejects) > 0


@pytest.fixture
def site(db):
    def build(tag, beacons_m, periods_s=None):
        warehouse = factories.make_warehouse()
        installation = Installation.objects.create(warehouse=warehouse, name="Ceiling")
        for row, (name, (x_m, y_m, z_m)) in enumerate(beacons_m.items()):
            place = {"x_m": x_m, "y_m": y_m, "z_m": z_m, "period_s": periods_s and periods_s[row]}
            Beacon.objects.create(installation=installation, name=name, **place)
        return installation, factories.bind_tag(factories.make_pallet(warehouse, "P1"), tag)

    return build


def carry(installation, name, device, data=b"", count=None, tag=None, **options):
    """From the device, through its port and the inbox, to the tracker."""
    with device, reading(device, make(name, **options)) as chunks:
        device.send(data)
        count = count or len(decode(name, data, **options).readings)
        eventually(lambda: len(decode(name, joined(chunks), **options).readings) >= count)
    connection = factories.make_connection(
        installation, f"Port {installation.connections.count()}", name, "serial",
        port=f"/dev/ttyUSB{installation.connections.count()}", settings=options, tag=tag,
    )  # fmt: skip
    inbox.receive(connection, chunks)


def tracked(installation, filter_name):
    drain.drain(installation.pk)
    installation.refresh_from_db()
    assert installation.filter == filter_name
    where = Whereabouts.objects.get(source="tag")
    return where.x_m, where.y_m


def ranges(tag, beacons_m):
    return [Reading(Kind.RANGE, tag, name, math.dist(at, TAG_M)) for name, at in beacons_m.items()]


def test_a_cricket_on_the_tag_places_it(site):
    beacons_m = {f"{row:016x}": at for row, at in enumerate(CEILING_M)}
    installation, tag = site("T", beacons_m)
    data = make("cricket").encode(ranges("", beacons_m) * 3, beacons_m)
    carry(installation, "cricket", FakeDevice(), data, tag=tag)
    assert tracked(installation, "ultrasound") == pytest.approx(TAG_M[:2], abs=0.15)


def test_crickets_on_the_ceiling_place_a_transmitting_tag(site):
    beacons_m = dict(zip("abcd", CEILING_M, strict=True))
    installation, tag = site(test_cricket.NAME, beacons_m)
    for heard in ranges(tag.name, beacons_m):
        data = make("cricket", beacon=heard.beacon).encode([heard], beacons_m)
        carry(installation, "cricket", FakeDevice(), data, beacon=heard.beacon)
    assert tracked(installation, "ultrasound") == pytest.approx(TAG_M[:2], abs=0.15)


@pytest.mark.parametrize("is_polled", [True, False])
def test_a_swarm_module_is_placed(site, is_polled):
    beacons_m = {f"{row:012X}": at for row, at in enumerate(CEILING_M)}
    installation, _ = site(FakeSwarm.OWN, beacons_m)
    device = FakeSwarm({r.beacon: round(r.value * 100) for r in ranges("", beacons_m)})
    carry(installation, "swarm", device, count=4, poll=" ".join(beacons_m) if is_polled else "")
    assert tracked(installation, "ekf") == pytest.approx(TAG_M[:2], abs=0.15)


def test_a_hedgehog_is_placed(site):
    installation, _ = site("12", {})
    carry(installation, "marvelmind", FakeDevice(), test_marvelmind.DATED)
    assert tracked(installation, "") == pytest.approx((12.345, -2.5))


def test_a_mote_is_placed_near_the_beacon_that_it_hears_best(site):
    beacons_m = dict(zip("1234", factories.BEACONS_M.values(), strict=True))
    installation, tag = site("T", beacons_m)
    levels = [
        Reading(Kind.RSSI, "", name, -40 - 25 * math.log10(math.dist(at, (36, 17, 1))))
        for name, at in beacons_m.items()
    ]
    carry(installation, "tinyos", FakeDevice(), make("tinyos").encode(levels * 5, {}), tag=tag)
    assert math.dist(tracked(installation, "fingerprint"), (36, 17)) < 8


def test_a_standing_chirp_receiver_is_placed_in_its_room_while_its_counter_wraps(site):
    places_m = [*CEILING_M, (3, 0, 2), (3, 6, 2)]
    periods_s = [0.5 + 0.005 * row for row in range(6)]
    installation, _ = site("T", dict(zip("abcdef", places_m, strict=True)), periods_s)
    sensor = ChirpSensor(places_m, periods_s, seed=1)
    heard_s = [
        s for now_s in range(4290, 4305) for s in sensor.measure(now_s, [0], TAG_M)["time_s"]
    ]
    carry(installation, "chirp", FakeDevice(), test_chirp.lines(*heard_s))
    assert tracked(installation, "doppler") == pytest.approx((3, 3), abs=0.5)
