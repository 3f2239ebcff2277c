"""Everyone who might knock, each as the headers that they send."""

from django.test import Client

from tests import factories as make
from warehouse import tokens
from warehouse.models import ApiToken

# The driver and transport of the connection that each ingest token is for.
DEVICES = {
    "ingest token": ("json", "http"),
    "neighbouring ingest token": ("json", "http"),
    "gateway token": ("dwm1001", "gateway"),
    "find3 token": ("find3", "http"),
    "omlox token": ("omlox", "http"),
}


def session_of(user):
    client = Client()
    client.force_login(user)
    return {"Cookie": f"sessionid={client.session.session_key}"}


def _bearer(user, scope, **values):
    secret = tokens.issue(ApiToken(user=user, name="Token", scope=scope, **values))
    return {"Authorization": f"Bearer {secret}"}


def make_visitors(hall, other):
    """The headers by visitor, and the connections by device.

    The narrowed tokens are a site administrator's, so that nothing but the token holds them back.
    """
    roles = ("viewer", "driver", "officer", "administrator")
    people = {role: make.make_user(f"{role}-{hall.pk}", hall, role) for role in roles}
    people["site"] = root = make.make_user(f"site-{hall.pk}", is_superuser=True)
    people["outsider"] = make.make_user(f"outsider-{hall.pk}", other, "administrator")
    people["newcomer"] = make.make_user(f"newcomer-{hall.pk}")
    installation = make.make_installation(hall, "Devices")
    links = {name: make.make_connection(installation, name, *how) for name, how in DEVICES.items()}
    headers = {
        "anonymous": {},
        **{name: session_of(user) for name, user in people.items()},
        "read token": _bearer(root, "read"),
        "write token": _bearer(root, "write"),
        "viewer's write token": _bearer(people["viewer"], "write"),
        "other warehouse's token": _bearer(root, "write", warehouse=other),
        **{
            name: _bearer(root, "ingest", warehouse=hall, connection_id=link.pk)
            for name, link in links.items()
        },
    }
    return headers, links
