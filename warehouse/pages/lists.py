"""A list that searches, filters, sorts, pages and exports."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

import django_filters
import django_tables2
from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django_tables2.rows import BoundRows

from warehouse.errors import InputError
from warehouse.identifiers import normal_pallet_code
from warehouse.pages.display import Column, Computed, cell, label_of
from warehouse.pages.exporting import FORMATS, MAX_EXPORT_ROWS, export
from warehouse.pages.paging import KeyPaginator, stretch_of
from warehouse.pages.visit import Answered, Visit

PAGE_ROWS = 50
MAX_SEARCH_CHARS = 200


def listing(
    visit: Visit,
    rows: QuerySet[Any],
    columns: Sequence[Column],
    search: Sequence[str],
    filters: Mapping[str, Any],
    *,
    in_stretches: bool = False,
) -> dict[str, Any]:
    """The context of pages/list.html. With `?format=`, the request is answered with a file.

    `in_stretches` is for rows too many to search or sort, whose page makes its own exports.
    """

    def matching(rows: QuerySet[Any], _: str, text: str) -> QuerySet[Any]:
        spellings = {text}
        with suppress(InputError):
            spellings.add(normal_pallet_code(text))  # a scanned label finds its pallet
        tests = ((f"{path}__icontains", each) for path in search for each in spellings)
        anywhere = Q(*tests, _connector=Q.OR)
        if not any("__" in path for path in search):  # so no row can come twice
            return rows.filter(anywhere)
        return rows.filter(pk__in=rows.filter(anywhere).values("pk"))

    box = django_filters.CharFilter(label="Search", method=matching, max_length=MAX_SEARCH_CHARS)
    filter_set = type("Filters", (django_filters.FilterSet,), {"q": box, **filters})
    chosen = filter_set(visit.request.GET or None, rows)
    shown, stretch = chosen.qs, None
    if in_stretches:
        unsearched = filter_set({k: v for k, v in visit.request.GET.items() if k != "q"}, rows).qs
        if stretch := stretch_of(unsearched, visit.request.GET):
            shown = shown.filter(pk__range=(stretch.first, stretch.last))
    named: dict[str, Any] = {}
    for column in columns:
        name, made = _column(visit, rows.model, column)
        named[f"{name}-{len(named)}" if name in named else name] = made
    table = django_tables2.Table(
        shown,
        extra_columns=list(named.items()),
        template_name="django_tables2/bootstrap5.html",
        empty_text="Nothing in this stretch matches." if stretch else "Nothing matches.",
    )
    django_tables2.RequestConfig(visit.request, paginate=False).configure(table)
    if not in_stretches and visit.request.GET.get("format") in FORMATS:
        raise Answered(_file_or_refusal(visit, table.data.data, columns, chosen))
    table.paginator = KeyPaginator(table.data.data, PAGE_ROWS)
    table.page = table.paginator.get_page(visit.request.GET.get("page"))
    table.page.object_list = BoundRows(list(table.page.object_list), table)
    reset = {*chosen.filters, "page", "format", "before"}
    return {
        "filter": chosen,
        "kept": [pair for pair in visit.request.GET.items() if pair[0] not in reset],
        "table": table,
        "stretch": stretch,
        "export_limit": "" if in_stretches else f"{MAX_EXPORT_ROWS:,}",
    }


def _file_or_refusal(
    visit: Visit, rows: QuerySet[Any], columns: Sequence[Column], chosen: Any
) -> HttpResponse:
    query = visit.request.GET.copy()
    extension = query.pop("format")[-1]
    try:
        return export(visit, rows, columns, selection(chosen), extension)
    except InputError as error:
        messages.error(visit.request, str(error))
        return redirect(f"{visit.request.path}?{query.urlencode()}")


def selection(chosen: Any) -> str:
    """The filters in words, for a file. One that is not valid would be ignored, so is refused."""
    if not chosen.is_valid():
        raise InputError("Nothing was exported, because a filter below is not valid.")
    given = {field.label: chosen.form.cleaned_data[field.name] for field in chosen.form}
    return "; ".join(f"{label}: {value}" for label, value in given.items() if value)


def day_filters(field: str) -> dict[str, Any]:
    """From one of the warehouse's days to another, both included."""

    def day_filter(label: str, lookup: str, edge: time) -> Any:
        def bounded(rows: QuerySet[Any], _: str, day: date) -> QuerySet[Any]:
            # Not `__date`, which no index serves. The first and last days have no time in UTC.
            day = min(max(day, date(2, 1, 1)), date(9998, 12, 31))
            local = datetime.combine(day, edge, timezone.get_current_timezone())
            return rows.filter(**{f"{field}__{lookup}": local.replace(fold=edge == time.max)})

        widget = forms.DateInput({"type": "date"})
        return django_filters.DateFilter(method=bounded, label=label, widget=widget)

    return {
        "since": day_filter("From", "gte", time.min),
        "until": day_filter("To", "lte", time.max),
    }


def choice_filter(field: str, label: str, choices: Any, **options: Any) -> Any:
    return django_filters.ChoiceFilter(
        field, label=label, choices=choices, empty_label="Any", **options
    )


def _column(visit: Visit, model: Any, column: Column) -> tuple[str, Any]:
    order_by = column.order_by if isinstance(column, Computed) else column
    label = label_of(model, column)
    made = django_tables2.Column(
        label, accessor="pk", order_by=(order_by, "pk"), orderable=bool(order_by)
    )
    made.render = lambda record: cell(record, column, visit.units)
    return order_by or label, made
