"""Issuing, accepting and withdrawing invitations."""

import secrets
from enum import StrEnum

from django.db import transaction
from django.utils import timezone

from warehouse.access import Rights
from warehouse.audit.context import attributed
from warehouse.errors import InputError
from warehouse.locks import Lock, hold
from warehouse.models import Invitation, Membership, Role, User
from warehouse.tokens import digest_of


class State(StrEnum):
    OPEN = "Open"
    ACCEPTED = "Accepted"
    WITHDRAWN = "Withdrawn"
    EXPIRED = "Expired"


_REFUSALS = {
    State.ACCEPTED: "This invitation has been used.",
    State.WITHDRAWN: "This invitation has been withdrawn.",
    State.EXPIRED: "This invitation has expired.",
}


def issue(invitation: Invitation) -> str:
    """Save a new invitation and return its key, which can never be shown again."""
    key = secrets.token_hex(32)
    invitation.digest = digest_of(key)
    invitation.expires_at = timezone.now() + Invitation.LIFETIME
    invitation.save()
    return key


def state_of(invitation: Invitation) -> State:
    if invitation.accepted_by_id:
        return State.ACCEPTED
    if invitation.withdrawn_at:
        return State.WITHDRAWN
    if invitation.is_expired:
        return State.EXPIRED
    # Or an administrator who is about to be removed could leave a way back in.
    inviter = invitation.invited_by
    held = {(each.warehouse_id, each.role) for each in inviter.memberships.all()}
    administers = inviter.is_superuser or (invitation.warehouse_id, Role.ADMINISTRATOR) in held
    return State.OPEN if inviter.is_active and administers else State.WITHDRAWN


def open_invitation(key: str) -> Invitation:
    invitation = Invitation.objects.filter(digest=digest_of(key)).first()
    if invitation is None:
        raise InputError("This is not an invitation's link. Check that you copied all of it.")
    if (state := state_of(invitation)) != State.OPEN:
        raise InputError(_REFUSALS[state])
    return invitation


@transaction.atomic
def accept(key: str, user: User) -> None:
    """`user` is saved if it is new."""
    hold(Lock.AUDIT)
    invitation = open_invitation(key)
    with attributed(actor=user.username, reason=f"Invited by {invitation.invited_by}"):
        if not user.pk:
            # Single sign-on finds an account by its address, so only they may give one.
            if Rights(invitation.invited_by).administers_site:
                user.email = invitation.email
            user.save()
        Membership.objects.create(warehouse=invitation.warehouse, user=user, role=invitation.role)
        invitation.accepted_by = user
        invitation.save()


@transaction.atomic
def withdraw(invitation: Invitation) -> None:
    hold(Lock.AUDIT)
    invitation.refresh_from_db()
    if invitation.accepted_by:
        raise InputError(f"{invitation.accepted_by} has accepted it. Delete their role instead.")
    invitation.withdrawn_at = invitation.withdrawn_at or timezone.now()
    invitation.save()
