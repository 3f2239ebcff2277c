"""Which Apprise URLs may be used. No refusal repeats one, since each is a secret."""

import logging
import re
from typing import Any
from urllib.parse import unquote

from warehouse.errors import InputError

_LOCAL_SCHEMES = frozenset(
    [
        "blink1",
        "cups",
        "cupss",
        "dbus",
        "file",
        "gio",
        "glib",
        "gnome",
        "kde",
        "macosx",
        "qt",
        "rsyslog",
        "syslog",
        "windows",
    ]
)
_FILE_OPTION = re.compile(
    r"[?&;][\s+]*(template|\w*file|\w*path|pgp\w*|\w*cert\w*)[\s+]*=", re.IGNORECASE
)

# Their log lines can quote a URL or a token.
logging.getLogger("urllib3").setLevel(logging.ERROR)
logging.getLogger("apprise").propagate = False


def service_for(url: str) -> Any:
    from apprise import Apprise  # slow to load, and most processes never need it

    scheme = re.match(r"([a-z0-9]+)://\S+$", url, re.IGNORECASE)
    if scheme and scheme[1].lower() in _LOCAL_SCHEMES:
        raise InputError(f"{scheme[1].lower()}:// acts on the server itself, so it is refused.")
    if option := _FILE_OPTION.search(unquote(url)):
        raise InputError(f"The option {option[1]} can read the server's files, so it is refused.")
    service = Apprise.instantiate(url) if scheme else None
    if service is None:
        raise InputError("Apprise cannot use that. Give one URL, such as ntfys://host/topic.")
    return service
