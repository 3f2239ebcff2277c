"""The forms by which people act on an alarm, or on its whole group."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import url_has_allowed_host_and_scheme

from compliance import services
from compliance.models import Alarm
from warehouse.api.fields import MAX_ID
from warehouse.audit.context import MAX_REASON_CHARS
from warehouse.models import Role, User
from warehouse.pages.display import url_of
from warehouse.pages.visit import View, Visit, require, submit

_SHELF_TIMES = [(15, "15 minutes"), (60, "1 hour"), *((60 * h, f"{h} hours") for h in (4, 8, 24))]


class ActionForm(forms.Form):
    button: str
    done: str
    intro = ""

    whole_group = forms.BooleanField(required=False, initial=True)
    up_to = forms.IntegerField(
        required=False, min_value=1, max_value=MAX_ID, widget=forms.HiddenInput
    )

    def __init__(self, data: Any, alarm: Alarm) -> None:
        super().__init__(data)
        ids = list(services.group_of(alarm).values_list("pk", flat=True))
        box = self.fields["whole_group"] = self.fields.pop("whole_group")
        self.fields["up_to"] = self.fields.pop("up_to")
        box.label = f"For all {len(ids):,} alarms of {alarm.cause or 'this group'}"
        if len(ids) > 1 and alarm.pk in ids:
            self.initial["up_to"] = max(ids)
        else:
            box.widget, box.initial = forms.HiddenInput(), None

    def act(self, alarm: Alarm, user: User) -> None:
        raise NotImplementedError


class AcknowledgeForm(ActionForm):
    button, done = "Acknowledge", "Acknowledged"
    comment = forms.CharField(label="What is being done about it?", max_length=MAX_REASON_CHARS)

    def act(self, alarm: Alarm, user: User) -> None:
        services.acknowledge(alarm, user, self.cleaned_data["comment"])


class ShelveForm(ActionForm):
    button, done = "Shelve", "Shelved"
    intro = "It stays quiet for this long, unless it worsens. Then it comes back by itself."
    minutes = forms.TypedChoiceField(label="For", choices=_SHELF_TIMES, coerce=int, initial=60)
    why = forms.CharField(label="Reason", max_length=MAX_REASON_CHARS)

    def act(self, alarm: Alarm, user: User) -> None:
        services.shelve(alarm, self.cleaned_data["minutes"], self.cleaned_data["why"])


class UnshelveForm(ActionForm):
    button, done = "Unshelve", "Unshelved"
    intro = "It comes back now, and must be acknowledged."

    def act(self, alarm: Alarm, user: User) -> None:
        services.unshelve(alarm)


class AssignForm(ActionForm):
    button, done = "Assign", "Assigned"

    def __init__(self, data: Any, alarm: Alarm) -> None:
        super().__init__(data, alarm)
        people = services.assignable(alarm.warehouse_id)
        self.fields["user"] = forms.ModelChoiceField(
            people, label="To", required=False, empty_label="Nobody", initial=alarm.assigned_to_id
        )
        self.order_fields(["user"])

    def act(self, alarm: Alarm, user: User) -> None:
        services.assign(alarm, self.cleaned_data["user"])


def _text_box(label: str) -> forms.CharField:
    box = forms.Textarea({"rows": 3})
    return forms.CharField(label=label, max_length=MAX_REASON_CHARS, widget=box)


class NoteForm(ActionForm):
    button, done = "Add note", "Added a note to"
    text = _text_box("Note")

    def act(self, alarm: Alarm, user: User) -> None:
        services.add_note(alarm, user, self.cleaned_data["text"])


class CorrectionForm(ActionForm):
    button, done = "Record corrective action", "Recorded the corrective action for"
    text = _text_box("What was done, and what keeps it from happening again?")

    def __init__(self, data: Any, alarm: Alarm) -> None:
        super().__init__(data, alarm)
        self.initial["text"] = alarm.corrective_action

    def act(self, alarm: Alarm, user: User) -> None:
        services.record_correction(alarm, self.cleaned_data["text"])


def _view(shape: Callable[[Any, Alarm], ActionForm]) -> View:
    def respond(visit: Visit, pk: int) -> HttpResponse:
        alarm = get_object_or_404(visit.warehouse.alarms, pk=pk)
        require(visit.has(Role.OFFICER))
        form = shape(visit.posted, alarm)
        onward = visit.request.POST.get("next") or visit.request.GET.get("next", "")
        if not (onward.startswith("/") and url_has_allowed_host_and_scheme(onward, None)):
            onward = url_of(alarm)

        def change() -> None:
            count = services.handle(
                alarm,
                lambda member: form.act(member, visit.rights.user),
                whole_group=form.cleaned_data["whole_group"],
                up_to=form.cleaned_data["up_to"],
            )
            messages.success(visit.request, f"{form.done} {count:,} alarm{'s' * (count > 1)}.")

        if submit(form, change):
            return redirect(onward)
        return visit.render(
            "pages/form.html",
            title=str(alarm),
            intro=form.intro,
            form=form,
            button=form.button,
            back=onward,
        )

    return respond


acknowledge = _view(AcknowledgeForm)
shelve = _view(ShelveForm)
unshelve = _view(UnshelveForm)
assign = _view(AssignForm)
note = _view(NoteForm)
correct = _view(CorrectionForm)
