"""Checks on where another system is. No refusal repeats a URL, which may hold a password."""

import ipaddress
import re
import ssl
from urllib.parse import urlsplit

from warehouse.errors import InputError

_HOST_NAME = re.compile(r"\w[\w-]{0,62}(?:\.\w[\w-]{0,62})*\.?", re.ASCII)


def check_host(host: str) -> None:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        if not _HOST_NAME.fullmatch(host):
            raise InputError(
                "Give the broker's host name or IP address alone, such as broker.example.com."
            ) from None


def check_web_address(url: str) -> None:
    try:
        parts = urlsplit(url)
        check_host(parts.hostname or "")
        is_sound = parts.scheme in ("http", "https") and parts.port != 0
    except (ValueError, InputError):
        is_sound = False
    if not is_sound or " " in url or not url.isprintable():
        raise InputError("Give a whole http or https address, such as https://example.com/hook.")
    if "@" in parts.netloc:
        raise InputError("Leave the user and password out: the signature proves who sends.")


def tls_context(ca: str) -> ssl.SSLContext:
    if "PRIVATE KEY" in ca:
        raise InputError("That holds a private key. Give the CA's certificate alone.")
    try:
        return ssl.create_default_context(cadata=ca or None)
    except (ssl.SSLError, TypeError, ValueError) as error:
        raise InputError(
            "That is not a certificate in PEM form, which starts -----BEGIN CERTIFICATE-----."
        ) from error
