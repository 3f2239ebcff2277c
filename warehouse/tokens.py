"""Issuing, recognising and revoking API tokens. Only a hash of each is stored."""

import hashlib
import secrets
from copy import copy
from datetime import timedelta

from django.utils import timezone

from warehouse.audit.derived import Derived
from warehouse.models import ApiToken, User

LAST_USED_PRECISION = timedelta(minutes=1)

_known: Derived[str, ApiToken] = Derived(
    lambda digest: ApiToken.objects.select_related("user").get(digest=digest), ApiToken, User
)


def issue(token: ApiToken) -> str:
    """Save a new token and return its secret, which can never be shown again."""
    secret = f"pw_{secrets.token_hex(32)}"  # some devices lower-case what they are given
    token.prefix = secret[:9]
    token.digest = digest_of(secret)
    token.save()
    return secret


def recognise(secret: str) -> ApiToken | None:
    try:
        token = _known.get(digest_of(secret))
    except ApiToken.DoesNotExist:
        return None
    if not token.is_usable:
        return None
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at > LAST_USED_PRECISION:
        token.last_used_at = now
        token.save(update_fields=["last_used_at"])
    own = copy(token)  # requests run side by side
    own.user = copy(token.user)
    return own


def revoke(token: ApiToken) -> None:
    token.revoked_at = token.revoked_at or timezone.now()
    token.save()


def digest_of(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
