"""Each driver's bytes, over a real broker or real HTTP, to a position in the database."""

import json
import math

import httpx
import pytest

from hardware.contract import Kind, Reading
from hardware.drivers.mqtt import RETAINED
from tests.hardware.drivers.network import new
from tests.support.broker import mosquitto
from tests.support.processes import eventually

TAG = "0E21"
PLACE_M = (3.0, 8.0)
BEACONS_M = {
    f"02:00:00:aa:00:0{n}": (x_m, y_m, 3.0)
    for n, (x_m, y_m) in enumerate([(0, 0), (20, 0), (20, 10), (0, 10), (8, 5)])
}
LEVELS = [
    Reading(Kind.RSSI, TAG, name, -50 - 25 * math.log10(math.dist(at_m, (*PLACE_M, 1))))
    for name, at_m in BEACONS_M.items()
]


@pytest.fixture(scope="module")
def sites(single_stack):
    """A warehouse for each driver, with one tagged pallet: its id and its connection's."""
    names = ["dwm1001", "espresense", "openmqttgateway", "find3", "iw", "omlox"]
    made = single_stack.python(f"""
        import json
        from tests import factories as make
        from tracking.models import Beacon, Installation
        sites = {{}}
        for name in {names}:
            hall = make.make_warehouse("Network " + name)
            installation = Installation.objects.create(warehouse=hall, name=name)
            for beacon, (x, y, z) in {BEACONS_M}.items():
                Beacon.objects.create(installation=installation, name=beacon, x_m=x, y_m=y, z_m=z)
            pallet = make.make_pallet(hall, "network-" + name)
            tag = make.bind_tag(pallet, {TAG!r})
            sites[name] = dict(pallet=pallet.pk, installation=installation.pk, tag=tag.pk)
        print(json.dumps(sites))
    """)
    return {name: Site(single_stack, name, **ids) for name, ids in json.loads(made).items()}


class Site:
    def __init__(self, stack, driver, pallet, installation, tag):
        self._api, self._pallet = stack.api, pallet
        self._own = {"installation": installation, "name": driver, "driver": driver, "tag": tag}

    def connect(self, transport, **fields):
        response = self._api.post(
            "connections/", json=self._own | fields | {"transport": transport}
        )
        assert response.status_code == 201, response.text
        self.path = f"connections/{response.json()['id']}/"

    def token(self):
        return self._api.post(f"{self.path}token/").json()["token"]

    def disconnect(self):
        self._api.patch(self.path, json={"enabled": False}).raise_for_status()

    def reasons(self):
        return [reject["reason"] for reject in self._api.get(self.path).json()["rejects"]]

    def place_m(self):
        rows = self._api.get("whereabouts/", params={"pallet": self._pallet}).json()["results"]
        return next(((row["x_m"], row["y_m"]) for row in rows if row["x_m"] is not None), None)

    def error_m(self):
        return math.dist(eventually(self.place_m, 120), PLACE_M)


@pytest.mark.parametrize("name", ["espresense", "openmqttgateway"])
def test_levels_over_mqtt(sites, name):
    site = sites[name]
    with mosquitto() as broker:
        site.connect("mqtt", **broker.fields)
        broker.wait_for_subscriber()
        for line in new(name).encode(LEVELS, BEACONS_M).decode().splitlines():
            broker.publish(*line.split(" ", 1))
        eventually(lambda: site.error_m() < 4)
        assert site.reasons() == []
        site.disconnect()


def test_a_dwm1001_gateways_retained_position_places_nothing_but_a_fresh_one_does(sites):
    site, topic = sites["dwm1001"], "dwm/node/0e21/uplink/location"
    with mosquitto() as broker:
        broker.publish(topic, '{"position":{"x":30,"y":15,"z":1}}', retain=True)
        site.connect("mqtt", **broker.fields)
        assert eventually(site.reasons, 120) == [RETAINED]
        assert site.place_m() is None
        broker.publish(topic, '{"position":{"x":3,"y":8,"z":1}}', retain=True)
        assert site.error_m() < 0.01
        site.disconnect()


@pytest.mark.parametrize(
    ("name", "method", "path", "status"),
    [
        ("find3", "POST", "find3/{token}/data", 200),
        ("iw", "POST", "api/v1/{connection}ingest/", 202),
        ("omlox", "PUT", "omlox/v2/providers/locations", 204),
    ],
)
def test_over_http(single_stack, sites, name, method, path, status):
    site = sites[name]
    site.connect("http")
    token = site.token()
    position = Reading(Kind.POSITION, TAG, x_m=PLACE_M[0], y_m=PLACE_M[1])
    response = httpx.request(
        method,
        f"{single_stack.url}/{path.format(token=token, connection=site.path)}",
        content=new(name).encode([position] if name == "omlox" else LEVELS, BEACONS_M),
        headers={} if name == "find3" else {"Authorization": f"Bearer {token}"},
        trust_env=False,
    )
    assert response.status_code == status, response.text
    assert site.error_m() < (0.01 if name == "omlox" else 4)
    assert site.reasons() == []
    assert token not in single_stack.logs()
