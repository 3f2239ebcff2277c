import json
import time
from datetime import UTC, datetime

import pytest
from django.utils import timezone

from hardware import inbox
from hardware.serial_line import Chunk
from palletwatch.pipeline import STAGES
from tests import factories
from tests.warehouse.pages.browsing import signed_in
from warehouse.models import Whereabouts


class Site:
    """Tag T1 is on the acid P1. The server's clock is `now_s`, and moves only when told to."""

    def __init__(self, monkeypatch):
        self.now_s = time.time()
        monkeypatch.setattr(time, "time", lambda: self.now_s)
        monkeypatch.setattr(timezone, "now", lambda: datetime.fromtimestamp(self.now_s, UTC))
        self.warehouse = factories.make_warehouse(units="metric")
        self.tag = factories.bind_tag(factories.make_pallet(self.warehouse, "P1"), "T1")
        self.installation = factories.make_installation(self.warehouse)
        self.connection = factories.make_connection(self.installation)

    def send(self, data, after_s=0, arrived_ago_s=0):
        self.now_s += after_s
        data = data if isinstance(data, bytes) else json.dumps(data).encode()
        inbox.receive(self.connection, [Chunk(self.now_s - arrived_ago_s, data)])
        self.sweep()

    def report(self, x_m, after_s=1, **more):
        self.send({"tag": "T1", "x": x_m, "y": 5, **more}, after_s)

    def sweep(self, after_s=0):
        self.now_s += after_s
        for stage in STAGES.values():
            for key in stage.due():
                while stage.run(key):
                    pass

    def places(self):
        return {str(where): round(where.x_m) for where in Whereabouts.objects.all()}

    def rejects(self):
        return dict(self.connection.rejects.values_list("reason", "count"))

    def alarms(self, kind):
        return [alarm.message for alarm in self.warehouse.alarms.active().filter(kind=kind)]

    def client(self, role="administrator"):
        return signed_in(factories.make_user(role, self.warehouse, role))


@pytest.fixture
def site(db, monkeypatch):
    return Site(monkeypatch)
