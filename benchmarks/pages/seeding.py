"""The whole simulated site, at any scale."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from unittest.mock import patch

from django.db import transaction
from django.utils import timezone

from benchmarks.pages import past, site
from warehouse.models import Membership, User, Warehouse


@contextmanager
def long_ago() -> Iterator[datetime]:
    began = timezone.now() - past.SPAN
    with patch.object(timezone, "now", lambda: began):
        yield began


def seed(pallets: int = 10_000) -> Warehouse:
    with transaction.atomic():
        with long_ago() as began:
            hall = site.build(pallets, pallets // 50)
            User.objects.create_user("root", is_superuser=True)
            manager = User.objects.create_user("manager")
            Membership.objects.create(warehouse=hall, user=manager, role="administrator")
        past.add_history(hall, began, 100 * pallets)
        past.add_events(hall, began, 10 * pallets)
        past.add_alarms(hall, began, pallets // 2)
        past.add_trail(hall, began, 100 * pallets)
    return hall
