"""Which account belongs to a person whom the single sign-on provider vouches for."""

import re
from collections.abc import Mapping
from itertools import count
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction

from warehouse.audit.context import Attribution, attributed
from warehouse.locks import Lock, hold
from warehouse.models import User

Claims = Mapping[str, Any]

MAX_NAME_CHARS = 140


@transaction.atomic
def account_of(claims: Claims) -> User:
    """By the provider's own id for the person, since names and addresses get passed on."""
    hold(Lock.AUDIT)
    identity = f"{claims['iss']} {claims['sub']}"
    if known := User.objects.filter(sso_identity=identity).first():
        return known
    user = _local_account(_verified_address(claims)) or _newcomer(claims)
    if user.is_active:
        user.sso_identity = identity
        with attributed(actor=user.username, reason="First single sign-on"):
            user.save()
    return user


def _verified_address(claims: Claims) -> str:
    address = _text(claims, "email")
    try:
        validate_email(address)
    except ValidationError:
        return ""
    # Outside ASCII, two addresses can be equal but for case and still reach two people.
    is_plain = address.isascii() and len(address) <= 254
    return address if is_plain and claims.get("email_verified") is True else ""


def _local_account(address: str) -> User | None:
    """Never a site administrator's: the provider alone must not be able to hand out the site."""
    holders = list(User.objects.filter(email__iexact=address)[:2]) if address else []
    if len(holders) == 1 and not (holders[0].is_superuser or holders[0].sso_identity):
        return holders[0]
    return None


def _newcomer(claims: Claims) -> User:
    address = _verified_address(claims)
    wish = User.normalize_username(_text(claims, "preferred_username") or address)
    user = User(
        username=_free_name(re.sub(r"[^\w.@+-]", "", wish, flags=re.ASCII) or "person"),
        full_name=_text(claims, "name")[:MAX_NAME_CHARS],
        email=address,
    )
    user.set_unusable_password()
    return user


def _free_name(wish: str) -> str:
    name = stem = wish[:MAX_NAME_CHARS]
    numbers, reserved = count(2), Attribution().actor.casefold()
    while name.casefold() == reserved or User.objects.filter(username__iexact=name).exists():
        name = f"{stem}-{next(numbers)}"
    return name


def _text(claims: Claims, name: str) -> str:
    value = claims.get(name)
    return value.strip() if isinstance(value, str) and value.isprintable() else ""
