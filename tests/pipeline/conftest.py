import math
import time

import pytest

from tests.factories import BEACONS_M, OUTLINE_M
from tests.support.processes import eventually


class Site:
    """A warehouse on a running stack, worked through the API alone.

    A base stands at (5, 10). The acid has tag 0E21, and starts far away.
    """

    def __init__(self, stack, name):
        self.stack = stack
        delays = {"on_delay_s": 0.3, "off_delay_s": 0.3}
        self.id = self.post("warehouses", name=name, outline_m=OUTLINE_M, **delays)["id"]
        self.installation = self.add("installations", name="Ceiling")["id"]
        for beacon, (x_m, y_m, z_m) in BEACONS_M.items():
            place = {"x_m": x_m, "y_m": y_m, "z_m": z_m}
            self.post("beacons", installation=self.installation, name=beacon, **place)
        self.gateway = self.connect("Gateway", driver="json", transport="http")
        self.base = self.add_pallet("BASE", "base", 5)
        self.acid = self.add_pallet("ACID", "acid", 30)
        self.tag = self.bind(self.acid, "0E21")

    def post(self, path, **values):
        response = self.stack.api.post(f"{path}/", json=values)
        assert response.is_success, response.text
        return response.json()

    def add(self, path, **values):
        return self.post(path, warehouse=self.id, **values)

    def patch(self, path, **values):
        self.stack.api.patch(f"{path}/", json=values).raise_for_status()

    def get(self, path):
        return self.stack.api.get(f"{path}/").raise_for_status().json()

    def list(self, path, **filters):
        response = self.stack.api.get(f"{path}/", params={"warehouse": self.id, **filters})
        return response.raise_for_status().json()["results"]

    def connect(self, name, **values):
        return self.post("connections", installation=self.installation, name=name, **values)["id"]

    def add_pallet(self, code, hazard, x_m):
        name = f"{code} of warehouse {self.id}"
        material = self.post("materials", name=name, state="liquid", hazards=[hazard])["id"]
        lines = [{"material": material, "container_count": 4, "container_size": 55, "unit": "gal"}]
        return self.add("pallets", code=code, lines=lines, place={"x_m": x_m, "y_m": 10})

    def bind(self, pallet, name):
        tag = self.add("tags", name=name)["id"]
        self.post("tag-bindings", tag=tag, pallet=pallet["id"], start="2020-01-01T00:00:00Z")
        return tag

    def send(self, readings):
        response = self.stack.api.post(f"connections/{self.gateway}/ingest/", json=readings)
        assert response.status_code == 202, response.text

    def ranges(self, x_m, tag="0E21", **values):
        return [
            {"tag": tag, "beacon": name, "range": math.dist(at, (x_m, 10, 1)), **values}
            for name, at in BEACONS_M.items()
        ]

    def stand_until(self, x_m, check):
        def report_and_check():
            self.send(self.ranges(x_m))
            time.sleep(0.05)
            return check()

        return eventually(report_and_check, 120)

    def alarms(self, **filters):
        return self.list("alarms", active=True, **filters)

    def transitions(self, alarm):
        entries = self.list("audit", object_type="alarm", object_id=alarm["id"])
        return [entry["action"] for entry in sorted(entries, key=lambda entry: entry["sequence"])]

    def state(self):
        return self.get(f"connections/{self.gateway}")["state"]


@pytest.fixture
def site(stack, request):
    return Site(stack, request.node.name[-100:])
