"""Putting messages into the outbox, in the caller's transaction."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from warehouse import work
from warehouse.audit.trail import record
from warehouse.errors import InputError
from warehouse.models import Attachment, Delivery, Destination, Warehouse
from warehouse.models.destinations import mail_addresses

STAGE = "deliver"
MAX_SUBJECT_CHARS = 200
MAX_ATTACHED_MIB = 15  # about 20 MiB once encoded, which common mail servers accept


class Message(NamedTuple):
    event: str  # topic.verb
    subject: str
    text: str = ""  # for people
    data: Mapping[str, Any] = {}  # for machines

    def fields(self) -> dict[str, Any]:
        return {**self._asdict(), "subject": one_line(self.subject), "data": dict(self.data)}


def one_line(text: str) -> str:
    words = "".join(each if each.isprintable() else " " for each in text).split()
    line = " ".join(words)
    return line if len(line) <= MAX_SUBJECT_CHARS else line[: MAX_SUBJECT_CHARS - 1] + "…"


def hearing(warehouse_id: int, topic: str) -> QuerySet[Destination]:
    flag = {f"hears_{topic}": True}
    return Destination.objects.filter(warehouse=warehouse_id, enabled=True, **flag)


def post(destination: Destination, message: Message) -> Delivery:
    return write(message, warehouse_id=destination.warehouse_id, destination=destination)


def post_all(destination: Destination, messages: Iterable[Message]) -> None:
    to = {"warehouse_id": destination.warehouse_id, "destination": destination}
    deliveries = [Delivery(**message.fields(), **to) for message in messages]
    Delivery.objects.bulk_create(deliveries, batch_size=1000)
    work.request(STAGE, destination.pk)


def write(message: Message, **fields: Any) -> Delivery:
    delivery = Delivery.objects.create(**message.fields(), **fields)
    work.request(STAGE, delivery.lane)
    return delivery


@transaction.atomic
def send_email(
    warehouse: Warehouse,
    recipients: str | Iterable[str],
    subject: str,
    text: str,
    attachments: Iterable[tuple[str, bytes, str]] = (),
) -> Delivery:
    """An attachment is a file name, its content and its media type."""
    addresses = mail_addresses(recipients if isinstance(recipients, str) else ",".join(recipients))
    files = list(attachments)
    if sum(len(content) for _, content, _ in files) > MAX_ATTACHED_MIB * 2**20:
        raise InputError(f"An e-mail's attachments may hold {MAX_ATTACHED_MIB} MiB in all.")
    message = Message("email", subject, text)
    delivery = write(message, warehouse=warehouse, recipients=", ".join(addresses))
    for name, content, media_type in files:
        delivery.attachments.create(name=one_line(name), content=content, media_type=media_type)
    return delivery


@transaction.atomic
def send_test(destination: Destination) -> Delivery:
    _require_enabled(destination)
    record("destination.tested", destination, destination.warehouse_id)
    _hurry(destination)
    text = f"This is a test of the destination {destination}. It needs no action."
    return post(destination, Message("test", f"{destination.warehouse}: a test message", text))


@transaction.atomic
def redeliver(delivery: Delivery) -> Delivery:
    """A copy with the same id joins the end of the queue, and the log keeps both."""
    if delivery.state == Delivery.State.WAITING:
        raise InputError("This is still waiting, and will be tried again by itself.")
    if delivery.destination:
        _require_enabled(delivery.destination)
    record("delivery.repeated", delivery, delivery.warehouse_id)
    kept = ("warehouse_id", "destination_id", "recipients", "message_id")
    message = Message(delivery.event, delivery.subject, delivery.text, delivery.data)
    copy = write(message, **{name: getattr(delivery, name) for name in kept})
    for file in Attachment.objects.filter(delivery=delivery).order_by("pk"):
        copy.attachments.create(name=file.name, content=file.content, media_type=file.media_type)
    return copy


def settings_changed(destination: Destination) -> None:
    _hurry(destination)
    if destination.enabled and destination.kind == Destination.Kind.MQTT:
        # What the broker retains must be right from now on, not from the next alarm.
        post(destination, Message("state", "The present state"))


def _hurry(destination: Destination) -> None:
    resting = destination.deliveries.filter(state=Delivery.State.WAITING, in_flight=False)
    resting.update(due_at=timezone.now())


def _require_enabled(destination: Destination) -> None:
    if not destination.enabled:
        raise InputError(f"{destination} is switched off. Switch it on first.")
