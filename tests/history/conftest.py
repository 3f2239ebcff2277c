from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from tests.factories import make_user
from warehouse.models import AuditEntry


class Clock:
    """Starts after the trail's newest entry, and ticks a microsecond at each reading."""

    def __init__(self):
        self.year = AuditEntry.objects.first().time.year + 1
        self.time = datetime(self.year, 1, 1, tzinfo=UTC) - timedelta(hours=1)

    def now(self):
        self.time += timedelta(microseconds=1)
        return self.time

    def wait(self, **span):
        self.time += timedelta(**span)


@pytest.fixture
def clock(db, monkeypatch):
    make_user("first")  # so that the trail is not empty
    clock = Clock()
    monkeypatch.setattr(timezone, "now", clock.now)
    return clock
