"""Which messages are not getting through."""

from collections.abc import Collection
from datetime import timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from warehouse.models import Delivery

FAILED_ATTEMPTS = 3
LOST_EMAIL_SHOWN_FOR = timedelta(days=7)


def failing(warehouse_ids: Collection[int]) -> QuerySet[Delivery]:
    """What keeps failing, and what was given up with nothing sent the same way since."""
    later = Delivery.objects.filter(pk__gt=OuterRef("pk"), state=Delivery.State.DELIVERED)
    to_people = later.filter(warehouse=OuterRef("warehouse"), recipients=OuterRef("recipients"))
    lately = timezone.now() - LOST_EMAIL_SHOWN_FOR
    stuck = Q(state=Delivery.State.WAITING, attempts__gte=FAILED_ATTEMPTS)
    lost = Q(state=Delivery.State.FAILED) & (
        Q(destination__isnull=False) & ~Exists(later.filter(destination=OuterRef("destination")))
        | Q(destination=None, finished_at__gt=lately) & ~Exists(to_people)
    )
    rows = Delivery.objects.filter(stuck | lost, warehouse__in=warehouse_ids)
    return rows.exclude(destination__enabled=False)


def complaints(warehouse_ids: Collection[int]) -> list[tuple[int, str]]:
    """Every role sees these, so the cause, which may name an address, stays in the log."""
    found = failing(warehouse_ids).order_by().values_list("warehouse", "destination__name")
    return [
        (pk, f"{f'Messages to {name}' if name else 'E-mails'} are failing. See the delivery log.")
        for pk, name in found.distinct()
    ]
