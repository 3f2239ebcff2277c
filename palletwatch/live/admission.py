"""Who may hold a live socket open."""

from importlib import import_module
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib.auth import get_user
from django.http import HttpRequest
from django.http.request import split_domain_port, validate_host

from warehouse.access import Rights
from warehouse.models import Role, User

DEFAULT_PORTS = {"http": 80, "https": 443}


def is_same_origin(origin: str, host: str) -> bool:
    """Cookies ignore ports, so a page on another port of this host must be refused too."""
    try:
        page, server = urlsplit(origin), urlsplit(f"//{host}")
        default = DEFAULT_PORTS[page.scheme]
        same = (page.hostname, page.port or default) == (server.hostname, server.port or default)
    except (KeyError, ValueError):
        return False
    return same and validate_host(split_domain_port(host)[0], settings.ALLOWED_HOSTS)


def current_role(session_key: str | None, warehouse_id: int) -> Role | None:
    """Read afresh, so that signing out, a new password or a withdrawn role all count."""
    request = HttpRequest()
    request.session = import_module(settings.SESSION_ENGINE).SessionStore(session_key)
    user = get_user(request)
    return Rights(user).roles.get(warehouse_id) if isinstance(user, User) else None
