"""Plain-text e-mail, through the SMTP server that the environment names."""

import smtplib
import ssl
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from email.header import Header
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime, formatdate, make_msgid
from functools import partial

from django.conf import settings

from warehouse.errors import InputError
from warehouse.models import Delivery
from warehouse.models.destinations import mail_addresses
from warehouse.outbox import sending
from warehouse.outbox.sending import SendError


def send(recipients: str, delivery: Delivery) -> None:
    _transmit(recipients, partial(_compose, delivery))


def send_text(recipient: str, subject: str, text: str) -> None:
    """At once, and without a delivery, so that no log holds the text."""

    def compose(sender: str, addresses: list[str]) -> EmailMessage:
        message = _letter(sender, addresses, subject, text)
        message["Date"] = formatdate(usegmt=True)
        message["Message-ID"] = make_msgid(domain=sender.split("@")[-1])
        return message

    _transmit(recipient, compose)


def _transmit(recipients: str, compose: Callable[[str, list[str]], EmailMessage]) -> None:
    addresses = [_ascii(address) for address in mail_addresses(recipients)]
    given = settings.READ_ENVIRONMENT()
    host, port, security = given.smtp_host, given.mail_port, given.smtp_security
    if not host:
        raise SendError(
            "E-mail is not set up: set PALLETWATCH_SMTP_HOST and PALLETWATCH_MAIL_FROM."
        )
    sender = _sender(given.mail_from)
    message = compose(sender, addresses)
    try:
        with closing(_connect(host, port, security)) as server:
            if security == "starttls":
                server.starttls(context=ssl.create_default_context())
            if given.smtp_user:
                server.login(given.smtp_user, given.smtp_password.get_secret_value())
            refused = server.send_message(message, sender, addresses)
            with suppress(OSError):  # it has taken the message
                server.quit()
    except smtplib.SMTPRecipientsRefused as error:
        is_final = all(code >= 500 for code, _ in error.recipients.values())
        raise SendError(f"The mail server refused {_listed(error.recipients)}.", is_final) from None
    except smtplib.SMTPAuthenticationError:
        raise SendError("The mail server refused PALLETWATCH_SMTP_USER or its password.") from None
    except smtplib.SMTPNotSupportedError as error:
        raise SendError(f"{error} Check PALLETWATCH_SMTP_SECURITY.") from None
    except smtplib.SMTPResponseException as error:
        is_final = isinstance(error, smtplib.SMTPDataError) and error.smtp_code >= 500
        cause = f"The mail server answered {error.smtp_code} {_words(error.smtp_error)}"
        raise SendError(cause, is_final or error.smtp_code == 552) from None
    except OSError as error:
        raise SendError(f"Cannot reach the mail server: {sending.network_cause(error)}.") from None
    if refused:
        raise SendError(f"The mail server refused {_listed(refused)}. The others got it.", True)


def _sender(mail_from: str) -> str:
    try:
        (address,) = mail_addresses(mail_from)
    except (InputError, ValueError):
        raise SendError("PALLETWATCH_MAIL_FROM must be one e-mail address.") from None
    return _ascii(address)


def _connect(host: str, port: int, security: str) -> smtplib.SMTP:
    if security == "tls":
        context = ssl.create_default_context()
        return smtplib.SMTP_SSL(host, port, timeout=sending.TIMEOUT_S, context=context)
    return smtplib.SMTP(host, port, timeout=sending.TIMEOUT_S)


def _letter(sender: str, addresses: list[str], subject: str, text: str) -> EmailMessage:
    message = EmailMessage(SMTP.clone(cte_type="7bit", refold_source="none"))
    message["From"] = f"Palletwatch <{sender}>"
    message["To"] = ", ".join(addresses)
    # The newer folding starts some subjects on a second line, which reads back as a space.
    message.set_raw("Subject", Header(_literal(subject), header_name="Subject").encode())
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(text)
    return message


def _compose(delivery: Delivery, sender: str, addresses: list[str]) -> EmailMessage:
    message = _letter(sender, addresses, delivery.subject, delivery.text)
    message["Date"] = format_datetime(delivery.created_at)
    # With the row's number, or a mailbox would drop a redelivery as a duplicate.
    message["Message-ID"] = f"<{delivery.message_id.hex}.{delivery.pk}@{sender.split('@')[-1]}>"
    for file in delivery.attachments.order_by("pk"):
        main, _, sub = file.media_type.partition(";")[0].partition("/")
        message.add_attachment(
            bytes(file.content), maintype=main, subtype=sub, filename=_literal(file.name)
        )
    return message


def _literal(text: str) -> str:
    """Python decodes what looks like an encoded word, and that can hide a line break."""
    return text.replace("=?", "= ?")


def _ascii(address: str) -> str:
    user, _, domain = address.rpartition("@")
    return f"{user}@{domain.encode('idna').decode()}"


def _listed(refused: Mapping[str, tuple[int, bytes]]) -> str:
    return ", ".join(f"{to} ({code} {_words(why)})" for to, (code, why) in refused.items())


def _words(answer: bytes | str) -> str:
    text = answer.decode(errors="replace") if isinstance(answer, bytes) else answer
    return "".join(each if each.isprintable() else " " for each in text[:200])
