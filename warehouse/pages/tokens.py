"""Pages for API tokens."""

from typing import Any

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.html import format_html

from warehouse import tokens
from warehouse.access import Rights
from warehouse.models import ApiToken, Role, Warehouse
from warehouse.pages.display import Column, Computed, badge, url_of
from warehouse.pages.forms import EditForm, ReasonForm
from warehouse.pages.lists import listing
from warehouse.pages.visit import Visit, submit


def _state(token: ApiToken) -> str:
    if token.is_usable:
        return badge("Usable", "success")
    return badge("Revoked" if token.revoked_at else "Expired", "secondary")


def _revoke_link(token: ApiToken) -> str:
    url = url_of(token, "revoke")
    return format_html('<a href="{}">Revoke</a>', url) if token.is_usable else ""


COLUMNS: list[Column] = [
    *("name", "prefix", "scope"),
    Computed("Owner", lambda token: token.user.username, "user__username"),
    Computed("Warehouse", lambda token: str(token.warehouse or "All"), "warehouse__name"),
    *("expires_at", "last_used_at"),
    Computed("State", _state, "revoked_at"),
    Computed("Action", _revoke_link, exported=False),
]


class TokenForm(EditForm):
    class Meta:
        model = ApiToken
        fields = ["name", "scope", "warehouse", "expires_at"]
        help_texts = {
            "name": "The system that will use it. The audit trail shows this name.",
            "scope": "Read is enough to pull events and ask where a pallet may go. Sending"
            " receipts and moves takes Read and write, and a safety officer's role.",
            "expires_at": "Empty if it is to last until it is revoked.",
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        scope: Any = self.fields["scope"]
        scope.choices = [each for each in scope.choices if each[0] != ApiToken.Scope.INGEST]


def revocable(visit: Visit) -> QuerySet[ApiToken]:
    rights = visit.rights
    administered = [pk for pk in rights.roles if rights.has(Role.ADMINISTRATOR, pk)]
    ingest = Q(scope=ApiToken.Scope.INGEST, warehouse__in=administered)
    return ApiToken.objects.filter(Q(user=rights.user) | ingest).select_related("user", "warehouse")


def show_list(visit: Visit) -> HttpResponse:
    return visit.render(
        "warehouse/apitoken_list.html",
        title="API tokens",
        intro="A token lets another system act as you, within its scope.",
        noun="token",
        add_url=reverse("apitoken-add"),
        empty="You have no tokens. Add one for each system that uses the API.",
        **listing(visit, revocable(visit), COLUMNS, ["name", "prefix"], {}),
    )


def add(visit: Visit) -> HttpResponse:
    form = TokenForm(visit.posted, instance=ApiToken(user=visit.rights.user), visit=visit)
    return issuing_page(visit, form, form.instance, "/api/v1/", reverse("apitoken-list"))


def issuing_page(visit: Visit, form: Any, token: ApiToken, path: str, back: str) -> HttpResponse:
    secrets = []
    if not submit(form, lambda: secrets.append(tokens.issue(token))):
        return visit.render(
            "pages/form.html", title="Issue a token", form=form, button="Issue", back=back
        )
    response = visit.render(
        "warehouse/token_issued.html",
        title=f"Token for {token}",
        secret=secrets[0],
        address=visit.request.build_absolute_uri(path),
        server=visit.request.build_absolute_uri("/").rstrip("/"),
        reached=Rights(visit.rights.user, token).visible(Warehouse),
        is_for_api=token.scope != ApiToken.Scope.INGEST,
        back=back,
    )
    add_never_cache_headers(response)
    return response


def revoke(visit: Visit, pk: int) -> HttpResponse:
    token = get_object_or_404(revocable(visit), pk=pk)
    form = ReasonForm(visit.posted)
    if submit(form, lambda: tokens.revoke(token)):
        messages.success(visit.request, f"Revoked {token}.")
        return redirect("apitoken-list")
    return visit.render(
        "pages/form.html",
        title=f"Revoke {token}?",
        intro="Whatever uses it loses access at once.",
        form=form,
        button="Revoke",
        tone="danger",
        back=reverse("apitoken-list"),
    )
