"""One box that finds a pallet, a material, a slot or a tag."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.http import urlencode

from tracking.pages.tags import tags
from warehouse.errors import InputError
from warehouse.identifiers import normal_cas, normal_pallet_code, normal_un
from warehouse.models import Component
from warehouse.pages.display import PANEL_ROWS, Computed, Panel, cell, label_of, link, url_of
from warehouse.pages.lists import MAX_SEARCH_CHARS
from warehouse.pages.materials import materials
from warehouse.pages.model_pages import ModelPages
from warehouse.pages.pallets import pallets
from warehouse.pages.site import slots
from warehouse.pages.visit import Visit


class SearchForm(forms.Form):
    # Not stripped: a scanner's field separator counts as white space.
    q = forms.CharField(required=False, max_length=MAX_SEARCH_CHARS, strip=False)


class Hits(NamedTuple):
    pages: ModelPages
    found: list[Any]  # the exact ones first, and one more than is shown


def show(visit: Visit) -> HttpResponse:
    form = SearchForm(visit.request.GET)
    typed = form.cleaned_data["q"] if form.is_valid() else ""
    faults = [str(error) for error in form.errors.get("q", [])]
    hits = _hits(visit, typed) if typed.strip() else []
    exact = [thing for each in hits for thing in each.found if thing.is_exact]
    if len(exact) == 1:
        return redirect(url_of(exact[0]))
    if hits and not exact:
        try:
            normal_pallet_code(typed)
        except InputError as error:
            faults.append(str(error))
    return visit.render(
        "pages/search.html",
        title="Search",
        text=typed.strip(),
        faults=faults,
        max_chars=MAX_SEARCH_CHARS,
        panels=[_panel(visit, each, typed.strip()) for each in hits if each.found],
    )


def _hits(visit: Visit, typed: str) -> list[Hits]:
    text = typed.strip()
    code = _spelling(normal_pallet_code, typed) or text
    is_named, is_like = Q(name__iexact=text), Q(name__icontains=text)
    is_material, is_in_material = is_named, is_like | Q(cas__contains=text)
    if un_number := _spelling(normal_un, text):
        is_in_material |= Q(un_number=un_number)
        if not text.isdecimal():  # four bare digits are as likely the end of an SSCC
            is_material |= Q(un_number=un_number)
    if cas := _spelling(normal_cas, text):
        is_material |= Q(cas=cas) | Q(pk__in=Component.objects.filter(cas=cas).values("material"))
    tests = [
        (pallets, Q(code__iexact=code), Q(code__icontains=code)),
        (materials, is_material, is_in_material),
        (slots, is_named, is_like),
        (tags, is_named, is_like),
    ]
    return [Hits(pages, _best(pages.rows(visit), exact, near)) for pages, exact, near in tests]


def _spelling(normal: Callable[[str], str], text: str) -> str:
    with suppress(InputError):
        return normal(text)
    return ""


def _best(rows: QuerySet[Any], exact: Q, near: Q) -> list[Any]:
    ranked = rows.filter(exact | near).annotate(is_exact=exact)
    return list(ranked.order_by("-is_exact", *rows.model._meta.ordering, "pk")[: PANEL_ROWS + 1])


def _panel(visit: Visit, hits: Hits, text: str) -> Panel:
    pages, model = hits.pages, hits.pages.model
    columns = [Computed(label_of(model, pages.fields[0]), link), *pages.columns]
    heading, more = pages.plural.capitalize(), None
    if len(hits.found) > PANEL_ROWS:
        heading += f" (first {PANEL_ROWS})"
        more = ("Search the whole list", f"{pages.url(visit, 'list')}?{urlencode({'q': text})}")
    return Panel(
        heading,
        [label_of(model, column) for column in columns],
        [[cell(row, each, visit.units) for each in columns] for row in hits.found[:PANEL_ROWS]],
        more,
    )
