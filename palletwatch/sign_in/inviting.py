"""An administrator's pages for inviting a colleague."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.html import format_html

from warehouse import invitations
from warehouse.errors import InputError
from warehouse.invitations import State
from warehouse.models import Invitation, Role
from warehouse.outbox import by_email
from warehouse.outbox.sending import SendError
from warehouse.pages.display import Column, Computed, badge, shown
from warehouse.pages.forms import EditForm, ReasonForm
from warehouse.pages.lists import listing
from warehouse.pages.people import ROLES_EXPLAINED
from warehouse.pages.visit import Visit, require, submit

_LOOPBACK = ("localhost", "127.0.0.1", "[::1]")
_TONES = {State.OPEN: "primary", State.ACCEPTED: "success"}


class InvitationForm(EditForm):
    class Meta:
        model = Invitation
        fields = ["full_name", "email", "role"]
        help_texts = {"role": ROLES_EXPLAINED}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["email"].help_text = (
            "Optional. The link is mailed there."
            if _can_mail()
            else "Optional. No mail server is set up, so you will pass the link on yourself."
        )


def show_list(visit: Visit) -> HttpResponse:
    def state(invitation: Invitation) -> str:
        now = invitations.state_of(invitation)
        return badge(now, _TONES.get(now, "secondary"))

    def action(invitation: Invitation) -> str:
        if invitations.state_of(invitation) != State.OPEN:
            return ""
        url = visit.url("invitation-withdraw", invitation.pk)
        return format_html('<a href="{}">Withdraw</a>', url)

    columns: list[Column] = [
        *("full_name", "email", "role"),
        Computed("Invited by", lambda each: each.invited_by.username),
        "expires_at",
        Computed("State", state),
        Computed("Account", lambda each: each.accepted_by and each.accepted_by.username),
        Computed("Action", action, exported=False),
    ]
    rows = _rows(visit).select_related("invited_by", "accepted_by")
    rows = rows.prefetch_related("invited_by__memberships")
    return visit.render(
        "pages/list.html",
        title="Invitations",
        intro="With an invitation's link, a colleague chooses a password and gets a role here.",
        noun="invitation",
        add_url=visit.url("invitation-add"),
        empty="Nobody has been invited yet. Start with “Add invitation”.",
        **listing(visit, rows, columns, ["full_name", "email"], {}),
    )


def add(visit: Visit) -> HttpResponse:
    require(visit.has(Role.ADMINISTRATOR))
    invitation = Invitation(warehouse=visit.warehouse, invited_by=visit.rights.user)
    form, keys = InvitationForm(visit.posted, instance=invitation, visit=visit), []
    if not submit(form, lambda: keys.append(invitations.issue(invitation))):
        return visit.render(
            "pages/form.html",
            title="Invite a colleague",
            intro=f"You get a link that works once, for {Invitation.LIFETIME.days} days.",
            form=form,
            button="Make the link",
            back=visit.url("invitation-list"),
        )
    path, site = reverse("invitation-accept", args=keys), settings.READ_ENVIRONMENT().url
    link = site + path if site else visit.request.build_absolute_uri(path)
    if invitation.email and _can_mail():
        _mail(visit, invitation, link)
    response = visit.render(
        "registration/invitation_link.html",
        title=str(invitation),
        invitation=invitation,
        link=link,
        until=shown(invitation.expires_at, visit.units),
        is_local=link.partition("//")[2].startswith(_LOOPBACK),
    )
    add_never_cache_headers(response)
    return response


def withdraw(visit: Visit, pk: int) -> HttpResponse:
    invitation, back = get_object_or_404(_rows(visit), pk=pk), visit.url("invitation-list")
    form = ReasonForm(visit.posted)
    if submit(form, lambda: invitations.withdraw(invitation)):
        messages.success(visit.request, f"The link for {invitation.full_name} no longer works.")
        return redirect(back)
    return visit.render(
        "pages/form.html",
        title=f"Withdraw the invitation for {invitation.full_name}?",
        intro="Its link stops working at once.",
        form=form,
        button="Withdraw",
        tone="danger",
        back=back,
    )


def _rows(visit: Visit) -> QuerySet[Invitation]:
    require(visit.has(Role.ADMINISTRATOR))
    return visit.warehouse.invitations.all()


def _can_mail() -> bool:
    given = settings.READ_ENVIRONMENT()
    return bool(given.smtp_host and given.mail_from)


def _mail(visit: Visit, invitation: Invitation, link: str) -> None:
    """Not through the outbox, whose log would keep the link."""
    context = {"invitation": invitation, "link": link, "days": Invitation.LIFETIME.days}
    text = render_to_string("registration/invitation_letter.txt", context)
    try:
        by_email.send_text(invitation.email, "You are invited to Palletwatch", text)
    except (SendError, InputError) as error:
        messages.warning(visit.request, f"The link was not mailed, so pass it on yourself. {error}")
    else:
        messages.success(visit.request, f"The link was mailed to {invitation.email}.")
