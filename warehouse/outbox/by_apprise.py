"""Chat, push and SMS services, through Apprise."""

from warehouse.apprise_urls import service_for
from warehouse.errors import InputError
from warehouse.models import Delivery, Destination
from warehouse.outbox.sending import SendError


def send(destination: Destination, delivery: Delivery) -> None:
    from apprise import Apprise, NotifyFormat

    try:
        service = service_for(destination.apprise_url)
    except InputError as error:
        raise SendError(str(error)) from None
    if not Apprise(service).notify(delivery.text, delivery.subject, body_format=NotifyFormat.TEXT):
        raise SendError(f"{service.service_name} could not be reached, or refused the message.")
