"""Chat, push and SMS services, through Apprise."""

import re

from warehouse.apprise_urls import service_for
from warehouse.errors import InputError
from warehouse.models import Delivery, Destination
from warehouse.outbox import sending
from warehouse.outbox.sending import SendError


def send(destination: Destination, delivery: Delivery) -> None:
    from apprise import Apprise, NotifyFormat

    try:
        service = service_for(destination.apprise_url)
    except InputError as error:
        raise SendError(str(error)) from None
    service.optional = False  # or a failure would be reported as a success
    # Marked as text, it is escaped for the services that read HTML or Markdown.
    with Apprise(service).notify(
        _unmentioned(delivery.text),
        _unmentioned(delivery.subject),
        body_format=NotifyFormat.TEXT,
        timeout=3 * sending.TIMEOUT_S,  # some services take several requests
    ) as result:
        if result:
            return
        # Only the status is taken from its log, which may quote the URL.
        status = re.search(r"error=(\d{3})\b", " ".join(each.message for each in result.logs()))
    what = f"answered {status[1]}" if status else "could not be reached, or refused the message"
    raise SendError(f"Apprise's {service.service_name} service {what}.")


def _unmentioned(text: str) -> str:
    """Chat services act on @everyone and <!channel> even in plain text. A hidden space stops it."""
    return re.sub(r"(?<!\w)@(?=\w)|<(?=[!@])", "\\g<0>\u200b", text)
