"""Keeps a form that was opened before someone else's edit from undoing that edit unnoticed."""

from django import forms
from django.utils import timezone

from warehouse.audit.trail import trail_head
from warehouse.errors import InputError
from warehouse.locks import Lock, hold
from warehouse.models import Audited, AuditEntry

FIELD = "opened_at_entry"


def stamp(form: forms.BaseForm) -> None:
    form.fields[FIELD] = forms.IntegerField(
        initial=trail_head().sequence,
        required=False,
        min_value=0,
        max_value=2**63 - 1,
        widget=forms.HiddenInput,
    )


def refuse_if_overtaken(form: forms.BaseForm, thing: Audited) -> None:
    """Call in the transaction that saves. The form is stamped anew, so a second try succeeds."""
    opened_at = form.cleaned_data.get(FIELD)
    if opened_at is None or not thing.pk:
        return
    hold(Lock.AUDIT)
    kind = thing._meta.model_name
    edits = AuditEntry.objects.filter(
        object_type=kind, object_id=thing.pk, action=f"{kind}.updated"
    )
    if edit := edits.filter(sequence__gt=opened_at).order_by("sequence").last():
        data = form.data.copy()  # type: ignore[attr-defined]
        data[FIELD] = str(edit.sequence)
        form.data = data
        raise InputError(
            f"{edit.actor} changed this at {timezone.localtime(edit.time):%H:%M}, after you had"
            " opened it. Cancel to see what changed, or save again to replace it with yours."
        )
