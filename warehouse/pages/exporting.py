"""A list as a file: the columns that its page shows, for every row that passes its filters."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from html import unescape
from typing import Any

from django.db.models import Model, QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.http import content_disposition_header
from django.utils.safestring import SafeString
from django.utils.text import slugify

from warehouse.errors import InputError
from warehouse.pages.display import Column, Computed, label_of, shown
from warehouse.pages.visit import Visit
from warehouse.sheets.writing import CSV_TYPE, XLSX_TYPE, Sheet, Value, as_csv, as_xlsx
from warehouse.units import UnitSystem

FORMATS = {"csv": CSV_TYPE, "xlsx": XLSX_TYPE}
MAX_EXPORT_ROWS = 20_000


def export(
    visit: Visit, rows: QuerySet[Any], columns: Sequence[Column], selection: str, extension: str
) -> HttpResponse:
    """Too many rows are refused, since a file that was cut short would pass for the whole."""
    if (count := rows.count()) > MAX_EXPORT_ROWS:
        raise InputError(
            f"Nothing was exported: {count:,} rows match, and a file holds at most"
            f" {MAX_EXPORT_ROWS:,}. Filter the list first."
        )
    units, zone, now = visit.units, timezone.get_current_timezone_name(), timezone.localtime()
    columns = [each for each in columns if isinstance(each, str) or each.exported]
    labels = [_label(rows.model, column, units) for column in columns]
    values = [[_value(row, each, units) for each in columns] for row in rows.iterator(500)]
    name = str(rows.model._meta.verbose_name_plural)
    if extension == "csv":
        content = as_csv([labels, *values], zone)
    else:
        about: list[list[Value]] = [
            ["Warehouse", str(visit.current or "")],
            ["Filters", selection or "None"],
            ["Time zone", zone],
            ["Made at", now],
        ]
        sheets = [Sheet(name, labels, values), Sheet("About", ["Item", "Value"], about)]
        content = as_xlsx(sheets, zone)
    disposition = content_disposition_header(True, f"{slugify(name)}-{now:%Y-%m-%d}.{extension}")
    return HttpResponse(content, FORMATS[extension], headers={"Content-Disposition": disposition})


def _is_length(column: Column) -> bool:
    return isinstance(column, str) and column.endswith("_m") and column != "outline_m"


def _label(model: Any, column: Column, units: UnitSystem) -> str:
    return label_of(model, column) + (f" ({units.length_unit})" if _is_length(column) else "")


def _value(thing: Any, column: Column, units: UnitSystem) -> Value:
    if isinstance(column, Computed):
        return _plain(column.value(thing), units)
    if display := getattr(thing, f"get_{column}_display", None):
        return _plain(display(), units)
    value = getattr(thing, column)
    if _is_length(column) and value is not None:
        return round(units.length(value), 6)
    return _plain(value, units)


def _plain(value: Any, units: UnitSystem) -> Value:
    if isinstance(value, SafeString):  # our markup, in which users' text is escaped
        return unescape(strip_tags(value.replace("<br>", " ")))
    if isinstance(value, list):
        return "; ".join(str(_plain(each, units)) for each in value if each is not None)
    if isinstance(value, Model):
        return str(value)
    if value is None or type(value) in (str, int, float, Decimal, datetime):
        return value
    return shown(value, units)
