"""The kinds of value that a setting takes. No message here repeats the value."""

import ipaddress
import re
from typing import Annotated
from urllib.parse import SplitResult, urlsplit

from pydantic import AfterValidator, BeforeValidator, SecretStr

MIN_TOKEN_CHARS = 16

_HOST = re.compile(r"[\w.-]+|\[?[0-9a-fA-F.]*:[0-9a-fA-F.]*:[0-9a-fA-F:.]*\]?")


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _parts(url: str, schemes: tuple[str, ...], advice: str = "") -> SplitResult:
    if not url.startswith(tuple(f"{scheme}://" for scheme in schemes)):
        raise ValueError(f"must start with {schemes[0]}://{advice}")
    try:
        parts = urlsplit(url)
        _ = parts.port
    except ValueError:
        raise ValueError(
            "has a bad host or port. In a password, write / ? # [ ] as %2F %3F %23 %5B %5D"
        ) from None
    return parts


def _database_url(url: str) -> str:
    _parts(url, ("postgresql", "postgres"), ". Leave it unset for SQLite")
    return url


def _redis_url(url: str) -> str:
    if not re.fullmatch(r"/?\d*", _parts(url, ("redis", "rediss"), " or rediss://").path):
        raise ValueError("must end in a database number, as in redis://host:6379/0")
    if "?" in url:
        import redis  # slow to load, and most commands have no use for it

        try:
            redis.ConnectionPool.from_url(url).make_connection()  # which does not connect
        except (TypeError, ValueError, redis.RedisError):
            raise ValueError("has an option after the ? that is unknown, or a bad value") from None
    return url


def _web_address(url: str) -> str:
    parts = _parts(url, ("https", "http"), " or http://")
    if not _HOST.fullmatch(parts.hostname or "") or re.search(r"[\s?#@]", url):
        raise ValueError("must be an address such as https://palletwatch.example.com")
    return url.rstrip("/")


def _host(name: str) -> str:
    if not _HOST.fullmatch(name):
        raise ValueError("takes a host name or IP address with no scheme, port or path")
    return name


def _hosts(text: str) -> list[str]:
    return [name if name == "*" else _host(name) for name in _items(text)]


def _networks(text: str) -> list[str]:
    try:
        return [str(ipaddress.ip_network(item)) for item in _items(text)]
    except ValueError:
        raise ValueError("must list IP addresses or networks, such as 10.0.0.0/24") from None


def _switch(text: str) -> bool:
    if text.strip().lower() in ("1", "true", "yes", "on"):
        return True
    if text.strip().lower() in ("0", "false", "no", "off"):
        return False
    raise ValueError("must be true or false")


def _token(text: str) -> str:
    if not re.fullmatch(rf"[!-~]{{{MIN_TOKEN_CHARS},}}", text.strip()):
        raise ValueError(f"must be at least {MIN_TOKEN_CHARS} ASCII characters, with no space")
    return text.strip()


def _mail_address(address: str) -> str:
    if not re.fullmatch(r"[^\s@,;<>]+@[^\s@,;<>]+", address):
        raise ValueError("must be one e-mail address, with no name")
    return address


_STRIP = BeforeValidator(str.strip)
LOWER = BeforeValidator(lambda text: text.strip().lower())

DatabaseUrl = Annotated[str, _STRIP, AfterValidator(_database_url)]
RedisUrl = Annotated[str, _STRIP, AfterValidator(_redis_url)]
WebAddress = Annotated[str, _STRIP, AfterValidator(_web_address)]
Host = Annotated[str, _STRIP, AfterValidator(_host)]
Hosts = Annotated[tuple[str, ...], BeforeValidator(_hosts)]
Networks = Annotated[tuple[str, ...], BeforeValidator(_networks)]
Switch = Annotated[bool, BeforeValidator(_switch)]
Token = Annotated[SecretStr, BeforeValidator(_token)]
MailAddress = Annotated[str, _STRIP, AfterValidator(_mail_address)]
