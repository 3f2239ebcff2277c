"""The demo's sign-in and API token: random, kept in its data folder, and mended at each start."""

from pathlib import Path
from typing import NamedTuple

from django.db import transaction

from palletwatch.environment import kept_secret
from warehouse import tokens
from warehouse.audit.context import attributed
from warehouse.models import ApiToken, User

USERNAME = "demo"


class Credentials(NamedTuple):
    username: str
    password: str
    token: str


@transaction.atomic
def working_credentials(folder: Path) -> Credentials:
    password = kept_secret(folder / "demo-password")[:16]
    with attributed(route="command", reason="The demo's sign-in"):
        user = User.objects.filter(username__iexact=USERNAME).first() or User(username=USERNAME)
        # A new hash of the same password would end every session.
        if not user.check_password(password):
            user.set_password(password)
        user.is_active = user.is_superuser = True
        user.save()
        return Credentials(user.username, password, _token(user, folder / "demo-token"))


def _token(user: User, path: Path) -> str:
    path.touch(mode=0o600)
    secret = path.read_text(errors="replace").strip()
    if not tokens.recognise(secret):
        secret = tokens.issue(ApiToken(user=user, name="Demo", scope=ApiToken.Scope.WRITE))
        path.write_text(secret)
    return secret
