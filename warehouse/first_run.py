"""The one-time link that creates the first administrator. Only the server's console shows it."""

from django.urls import reverse
from django.utils.crypto import salted_hmac

from warehouse.models import User


def first_run_key() -> str | None:
    if User.objects.exists():
        return None
    return salted_hmac("first run", "", algorithm="sha256").hexdigest()[:32]


def first_run_path() -> str | None:
    key = first_run_key()
    return key and reverse("first-run", args=[key])
