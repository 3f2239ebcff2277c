"""The review queue, and the page on which one doubt is settled."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from tracking.handling import resolving
from tracking.models import Review
from warehouse.audit.context import MAX_REASON_CHARS
from warehouse.models import Role, Slot
from warehouse.pages.display import Column, Computed, Panel, facts, link, panel
from warehouse.pages.lists import choice_filter, listing
from warehouse.pages.visit import Visit, require, submit

FLOOR = "floor"
NEARBY_REPORTS = 4


class AnswerForm(forms.Form):
    label = forms.CharField(
        label="Which pallet was it?", help_text="Scan or type its label.", max_length=500
    )
    likely = forms.ChoiceField(label="Where is it?", widget=forms.RadioSelect)
    slot = forms.CharField(label="Another slot", help_text="Its name.", max_length=64)
    note = forms.CharField(
        help_text="A note alone accepts the record as it is: say what you checked.",
        max_length=MAX_REASON_CHARS,
    )

    def __init__(self, data: Any, review: Review) -> None:
        super().__init__(data)
        self._slots = Slot.objects.filter(warehouse=review.warehouse_id)
        likely: Any = self.fields["likely"]
        likely.choices = [
            (each["slot"] or FLOOR, f"{each['name']} ({each['probability']:.0%})")
            for each in review.candidates
        ]
        if not resolving.asks_for_place(review):
            del self.fields["likely"], self.fields["slot"]
        else:
            del self.fields["label"]
            if review.kind == Review.Kind.NO_PUT_DOWN or not review.candidates:
                del self.fields["likely"]
                self.fields["slot"].label = "Which slot is it in?"
        for field in self.fields.values():
            field.required = False

    def clean(self) -> dict[str, Any]:
        """A slot that is typed outranks one that is ticked, since a tick cannot be taken back."""
        given = self.cleaned_data
        name, likely = given.pop("slot", ""), given.pop("likely", "")
        if name or likely not in ("", FLOOR):
            found = self._slots.filter(name__iexact=name) if name else self._slots.filter(pk=likely)
            given["slot"] = found.first()
            if given["slot"] is None:
                raise forms.ValidationError(f"This warehouse has no slot {name or 'like that'}.")
        given["floor"] = likely == FLOOR and not name
        return given


def show_list(visit: Visit) -> HttpResponse:
    closed = bool(visit.request.GET.get("closed"))
    rows = visit.warehouse.reviews.filter(closed_at__isnull=not closed)
    columns: list[Column] = [
        Computed("Doubt", lambda review: link(review, review.get_kind_display()), "kind"),
        *("occurred_at", "message", "pallet"),
        *(["outcome"] if closed else []),
    ]
    filters = {"kind": choice_filter("kind", "Doubt", Review.Kind.choices)}
    return visit.render(
        "tracking/review_list.html",
        title="Closed reviews" if closed else "Review queue",
        intro="Lifts and put-downs that Palletwatch will not guess at. Look, then say what is so.",
        empty="Nothing is in doubt. A doubtful lift or put-down will appear here.",
        closed=closed,
        **listing(visit, rows.select_related("pallet"), columns, ["message"], filters),
    )


def show(visit: Visit, pk: int) -> HttpResponse:
    review = get_object_or_404(visit.warehouse.reviews, pk=pk)
    form = None
    if visit.posted is not None or (visit.has(Role.OFFICER) and not review.closed_at):
        require(visit.has(Role.OFFICER))
        form = answer = AnswerForm(visit.posted, review)
        if submit(answer, lambda: resolving.resolve(review, **answer.cleaned_data)):
            messages.success(visit.request, f"Review {pk} is settled.")
            return redirect(visit.url("review-list"))
    columns: list[Column] = ["occurred_at", "vehicle", "pallet", "event_sequence"]
    columns += ["closed_at", "closed_by", "outcome"] if review.closed_at else []
    return visit.render(
        "tracking/review_detail.html",
        title=str(review),
        plural="Review queue",
        list_url=visit.url("review-list"),
        review=review,
        form=form,
        facts=[("Details", facts(review, columns, visit.units))],
        panels=_reports_around(visit, review),
    )


def _reports_around(visit: Visit, review: Review) -> list[Panel]:
    if review.vehicle is None:
        return []
    reports = review.vehicle.reports.exclude(kind="height")
    earlier = reports.filter(time__lt=review.occurred_at).reverse()[:NEARBY_REPORTS]
    later = reports.filter(time__gte=review.occurred_at)[: NEARBY_REPORTS + 1]
    rows = reports.filter(pk__in=[each.pk for each in (*earlier, *later)])
    columns: list[Column] = ["time", "kind", "label", "fork_height_m"]
    return [panel("The vehicle's reports around then", rows, columns, visit.units)]
