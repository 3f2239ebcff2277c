"""The stage that empties the outbox.

Each destination is a lane, sent in order. A warehouse's e-mails to named people share one more
lane, in which none waits for another. No transaction is open while a message is on its way: a
worker takes a lease on it, which lapses if the worker is killed.
"""

import logging
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Any

from django.db.models import Min, Q, QuerySet
from django.utils import timezone

from warehouse.models import Delivery, Destination
from warehouse.outbox import by_apprise, by_email, by_mqtt, by_webhook
from warehouse.outbox.sending import SendError, envelope

logger = logging.getLogger(__name__)

LEASE = timedelta(minutes=2)
MAX_PAUSE_S = 60
PATIENCE = timedelta(hours=24)

Present = Callable[[Destination], Mapping[str, Any]]


def due() -> list[int]:
    lanes = _ready().values_list("destination", "warehouse").distinct()
    return [destination or -warehouse for destination, warehouse in lanes]


def deliver(lane: int, present: Present) -> bool:
    """`present` gives the facts that a machine must get as they stand when a message leaves."""
    own = Q(destination=lane) if lane > 0 else Q(destination=None, warehouse=-lane)
    delivery = _ready().filter(own).order_by("attempts", "pk").first()
    if delivery is None:
        return False
    if leased := _lease(delivery):
        try:
            _send(leased, present)
        except SendError as failure:
            _note_failure(leased, failure)
        except Exception as error:
            # Its text is left out, since a library's may quote a secret.
            cause = f"Sending failed with {type(error).__name__}."
            logger.error("Delivery %s: %s", leased.pk, cause)
            _note_failure(leased, SendError(cause))
        else:
            _finish(leased, Delivery.State.DELIVERED, "")
    return True


def _waiting() -> QuerySet[Delivery]:
    return Delivery.objects.filter(state=Delivery.State.WAITING).order_by()


def _ready() -> QuerySet[Delivery]:
    now = timezone.now()
    heads = _waiting().values("destination").annotate(head=Min("pk")).values("head")
    return _waiting().filter(
        Q(destination=None) | Q(destination__enabled=True, pk__in=heads),
        Q(due_at__lte=now) | Q(due_at__gt=now + 2 * LEASE),  # the clock was set back
    )


def _unchanged(delivery: Delivery) -> QuerySet[Delivery]:
    return _waiting().filter(pk=delivery.pk, attempts=delivery.attempts)


def _lease(delivery: Delivery) -> Delivery | None:
    until = timezone.now() + LEASE
    free = _unchanged(delivery).filter(due_at=delivery.due_at)
    if not free.update(attempts=delivery.attempts + 1, due_at=until, in_flight=True):
        return None
    # Read again, since its writer could add to it until now.
    return (
        Delivery.objects.select_related("destination", "warehouse").filter(pk=delivery.pk).first()
    )


def _send(delivery: Delivery, present: Present) -> None:
    to = delivery.destination
    if to is None or to.kind == Destination.Kind.EMAIL:
        by_email.send(to.recipients if to else delivery.recipients, delivery)
    elif to.kind == Destination.Kind.APPRISE:
        by_apprise.send(to, delivery)
    elif to.kind == Destination.Kind.WEBHOOK:
        by_webhook.send(to, str(delivery.message_id), envelope(delivery, present(to)))
    else:
        by_mqtt.send(to, envelope(delivery, present(to)))


def _note_failure(delivery: Delivery, failure: SendError) -> None:
    now, to = timezone.now(), delivery.destination
    # A machine's last message never lapses, or a siren could be left on, or off, for good.
    is_last_word = (
        to and to.is_machine and not _waiting().filter(destination=to, pk__gt=delivery.pk).exists()
    )
    if failure.is_final or (now - delivery.created_at > PATIENCE and not is_last_word):
        _finish(delivery, Delivery.State.FAILED, str(failure))
    else:
        pause = timedelta(seconds=min(2**delivery.attempts, MAX_PAUSE_S))
        _unchanged(delivery).update(due_at=now + pause, in_flight=False, error=str(failure))


def _finish(delivery: Delivery, state: Delivery.State, error: str) -> None:
    now = timezone.now()
    _unchanged(delivery).update(state=state, error=error, finished_at=now, in_flight=False)
