"""Calling the draft's routes as the editor does."""

from django.test import Client
from django.urls import reverse

from tests import factories as make


class Editor:
    """One administrator's browser tab. Change `layout`, then `save` or `publish`."""

    def __init__(self, hall, username="ada", role="administrator"):
        self.hall, self.client = hall, Client()
        self.client.force_login(make.make_user(username, hall, role))
        self.open()

    def url(self, step):
        return reverse(f"layout-{step}", args=[self.hall.pk])

    def open(self):
        return self._hear(self.client.get(self.url("draft")))

    def post(self, step, **body):
        body = {"revision": self.revision, **body}
        return self._hear(self.client.post(self.url(step), body, content_type="application/json"))

    def save(self):
        return self.post("draft", layout=self.layout)

    def publish(self, **body):
        assert self.save() == 200, self.error
        return self.post("publish", **body)

    @property
    def beacons(self):
        return self.layout["installations"][0]["beacons"]

    def _hear(self, response):
        self.error = ""
        for name, value in response.json().items():
            setattr(self, name, value)
        return response.status_code


def furnished_hall(name="Hall"):
    """40 x 20 m, with four beacons, a zone, a wall, a rack of 4 x 2 and a floor slot."""
    hall = make.make_warehouse(name, units="metric")
    make.make_installation(hall)
    hall.zones.create(name="Dock", outline_m=[[0, 0], [5, 0], [5, 5], [0, 5]])
    hall.walls.create(x1_m=30, y1_m=0, x2_m=30, y2_m=3)
    hall.racks.create(name="R", x_m=10, y_m=15, bays=4, levels=2)
    hall.slots.create(name="F1", x_m=35, y_m=15)
    return hall


def edit(thing, **values):
    for name, value in values.items():
        setattr(thing, name, value)
    thing.save()
