"""A list that searches, filters, sorts and pages."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import django_filters
import django_tables2
from django.db.models import Q, QuerySet
from django_tables2.rows import BoundRows

from warehouse.errors import InputError
from warehouse.identifiers import normal_pallet_code
from warehouse.pages.display import Column, Computed, cell, label_of
from warehouse.pages.paging import KeyPaginator, stretch_of
from warehouse.pages.visit import Visit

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
    """The context of pages/list.html. `in_stretches` is for rows too many to search or sort."""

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
    table.paginator = KeyPaginator(table.data.data, PAGE_ROWS)
    table.page = table.paginator.get_page(visit.request.GET.get("page"))
    table.page.object_list = BoundRows(list(table.page.object_list), table)
    return {"filter": chosen, "table": table, "stretch": stretch}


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
