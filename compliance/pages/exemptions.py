"""Pages for exemptions."""

import re
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from compliance import exemptions
from compliance.pages.alarms import COLUMNS as ALARM_COLUMNS
from warehouse.audit.context import MAX_REASON_CHARS
from warehouse.models import Material, Role
from warehouse.pages.choosing import OneOf
from warehouse.pages.display import Column, Computed, badge, facts, link, panel, url_of
from warehouse.pages.lists import listing
from warehouse.pages.trail import trail_panel
from warehouse.pages.visit import Visit, require, submit

_STATE = Computed(
    "State", lambda e: badge(e.state.capitalize(), "info" if e.state == "in force" else "secondary")
)
_APPROVER = Computed("Approved by", lambda exemption: str(exemption.approved_by))


class WhyForm(forms.Form):
    reason = forms.CharField(max_length=MAX_REASON_CHARS)


class TermsForm(WhyForm):
    def __init__(self, visit: Visit) -> None:
        super().__init__(visit.posted)
        self.fields["expires_at"] = forms.DateTimeField(
            label=f"Expires at ({timezone.get_current_timezone_name()})",
            help_text=f"Within {exemptions.MAX_DAYS} days.",
            widget=forms.DateTimeInput({"type": "datetime-local"}),
        )


class RuleTermsForm(TermsForm):
    pallets = forms.CharField(
        required=False,
        max_length=100 * exemptions.MAX_PALLETS,
        widget=forms.Textarea({"rows": 3}),
        label="For these pallets",
        help_text="Their codes, one to a line or with commas between.",
    )

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self.fields["rule"] = forms.ModelChoiceField(visit.warehouse.rules.all())
        self.fields["material"] = OneOf(
            visit.rights.visible(Material), required=False, label="Or for this material"
        )
        self.order_fields(["rule", "pallets", "material"])

    def clean_pallets(self) -> list[str]:
        codes = (code.strip() for code in re.split(r"[,\n]", self.cleaned_data["pallets"]))
        return [code for code in codes if code]


def show_list(visit: Visit) -> HttpResponse:
    rows = visit.warehouse.exemptions.select_related("approved_by")
    name = Computed("Rule", lambda exemption: link(exemption, exemption.rule_name), "rule_name")
    columns: list[Column] = [_STATE, name, "scope", "reason", _APPROVER, "expires_at"]
    return visit.render(
        "pages/list.html",
        title="Exemptions",
        intro="Leave to break a rule for a time. What it covers is recorded, but raises no siren.",
        noun="exemption",
        add_url=visit.has(Role.OFFICER) and visit.url("exemption-add"),
        empty="Nothing has been exempted. A safety officer can do so here or on an alarm's page.",
        **listing(visit, rows, columns, ["rule_name", "scope", "reason"], {}),
    )


def show(visit: Visit, pk: int) -> HttpResponse:
    exemption = get_object_or_404(visit.warehouse.exemptions, pk=pk)
    details: list[Column] = [
        *(_STATE, "rule_name", "scope", "reason", _APPROVER, "approved_at", "expires_at"),
        "revoked_at",
        Computed("Revoked by", lambda exemption: str(exemption.revoked_by or "")),
    ]
    return visit.render(
        "compliance/exemption_detail.html",
        title=str(exemption),
        object=exemption,
        plural="Exemptions",
        list_url=visit.url("exemption-list"),
        may_revoke=visit.has(Role.OFFICER) and exemption.state == "in force",
        facts=[("Details", facts(exemption, details, visit.units))],
        panels=[
            panel("Suppressed alarms", exemption.alarms.all(), ALARM_COLUMNS, visit.units),
            trail_panel(visit, exemption),
        ],
    )


def add(visit: Visit) -> HttpResponse:
    intro = "A separation is covered if either of its pallets is, and a total only if all are."
    return _approve(
        visit, RuleTermsForm(visit), "Add exemption", intro, visit.url("exemption-list")
    )


def add_for_alarm(visit: Visit, pk: int) -> HttpResponse:
    alarm = get_object_or_404(visit.warehouse.alarms, pk=pk)
    intro = "It covers this alarm until it ends, worsens or takes in another pallet."
    return _approve(visit, TermsForm(visit), f"Exempt {alarm}", intro, url_of(alarm), alarm=alarm)


def revoke(visit: Visit, pk: int) -> HttpResponse:
    exemption = get_object_or_404(visit.warehouse.exemptions, pk=pk)
    require(visit.has(Role.OFFICER))
    form, user = WhyForm(visit.posted), visit.rights.user
    if submit(form, lambda: exemptions.revoke(exemption, user, form.cleaned_data["reason"])):
        messages.success(visit.request, "Revoked.")
        return redirect(url_of(exemption))
    return visit.render(
        "pages/form.html",
        title=f"Revoke exemption {exemption.pk}?",
        intro="What it suppresses will alarm again.",
        form=form,
        button="Revoke",
        tone="danger",
        back=url_of(exemption),
    )


def _approve(
    visit: Visit, form: TermsForm, title: str, intro: str, back: str, **scope: Any
) -> HttpResponse:
    require(visit.has(Role.OFFICER))
    user = visit.rights.user
    if submit(
        form, lambda: exemptions.approve(visit.warehouse, user, **form.cleaned_data, **scope)
    ):
        messages.success(visit.request, "Approved.")
        return redirect(visit.url("exemption-list"))
    intro += f" You, {user}, are recorded as its approver."
    return visit.render(
        "pages/form.html", title=title, intro=intro, form=form, button="Approve", back=back
    )
