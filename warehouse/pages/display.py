"""Stored values as people read them: in the warehouse's units and time zone, with links."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import models
from django.urls import NoReverseMatch, reverse
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst

from warehouse.models import Audited
from warehouse.units import UnitSystem

NOTHING = "—"
PANEL_ROWS = 20


class Computed(NamedTuple):
    """A column or fact that is not simply a field."""

    label: str
    value: Callable[[Any], Any]
    order_by: str = ""
    exported: bool = True  # buttons are not


Column = str | Computed


class Panel(NamedTuple):
    """A small table on a detail page."""

    heading: str
    labels: list[str]
    rows: list[list[str]]
    link: tuple[str, str] | None = None
    anchor: str = ""


def number(value: float | Decimal, places: int = 6) -> str:
    return f"{value:,.{places}f}".rstrip("0").rstrip(".")


def badge(text: str, tone: str) -> str:
    return format_html('<span class="badge text-bg-{}">{}</span>', tone, text)


def unbroken(text: str) -> str:
    """For a short name, which a browser would wrap at its hyphens."""
    return text and format_html('<span class="text-nowrap">{}</span>', text)


def url_of(thing: Any, action: str = "detail") -> str:
    name = f"{thing._meta.model_name}-{action}"
    try:
        return reverse(name, args=[thing.pk])
    except NoReverseMatch:  # it is not shared, so its pages lie under its warehouse
        owner_id = thing.owner_id if isinstance(thing, Audited) else thing.warehouse_id
        return reverse(name, args=[owner_id, thing.pk])


def link(thing: models.Model, text: object = None) -> str:
    return format_html('<a href="{}">{}</a>', url_of(thing), text or thing)


def shown(value: Any, units: UnitSystem, name: str = "") -> str:
    """`name` is the field's: its ending gives the unit."""
    if value is None or value in ("", [], {}):
        return NOTHING
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, models.Model):
        return link(value)
    if isinstance(value, datetime):
        return format_html("<time>{}</time>", f"{timezone.localtime(value):%Y-%m-%d %H:%M:%S %Z}")
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {shown(each, units, key)}" for key, each in value.items())
    if isinstance(value, list) and name == "outline_m":
        corners = (", ".join(number(units.length(m), 2) for m in corner) for corner in value)
        return f"({') ('.join(corners)}) {units.length_unit}"
    if isinstance(value, list):
        return format_html_join(", ", "{}", ([shown(each, units)] for each in value))
    if isinstance(value, int | float) and name.endswith("_m"):
        return f"{number(units.length(value), 2)} {units.length_unit}"
    if isinstance(value, float | Decimal):
        return number(value) + {"deg": "°", "s": " s"}.get(name.rpartition("_")[2], "")
    return value if isinstance(value, str) else str(value)


def label_of(model: Any, column: Column) -> str:
    if isinstance(column, Computed):
        return column.label
    return capfirst(model._meta.get_field(column).verbose_name)


def cell(thing: Any, column: Column, units: UnitSystem) -> str:
    if isinstance(column, Computed):
        return shown(column.value(thing), units)
    if display := getattr(thing, f"get_{column}_display", None):
        return shown(display(), units)
    return shown(getattr(thing, column), units, column)


def facts(thing: Any, columns: Iterable[Column], units: UnitSystem) -> list[tuple[str, str]]:
    return [(label_of(thing, column), cell(thing, column, units)) for column in columns]


def panel(
    heading: str,
    rows: models.QuerySet[Any],
    columns: list[Column],
    units: UnitSystem,
    more: tuple[str, str] | None = None,
    most: int = PANEL_ROWS,
) -> Panel:
    found = list(rows[: most + 1])
    return Panel(
        f"{heading} ({most} of {rows.count():,})" if len(found) > most else heading,
        [label_of(rows.model, column) for column in columns],
        [[cell(row, column, units) for column in columns] for row in found[:most]],
        more,
    )
