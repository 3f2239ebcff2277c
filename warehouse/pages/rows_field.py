"""A form field that is a table: each row holds the same few fields."""

from collections.abc import Callable, Mapping
from itertools import count
from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

MAX_ROWS = 100  # Django takes 1,000 values in one request
SPARE_ROWS = 2

Row = Mapping[str, Any]
Cells = Callable[[Row], dict[str, forms.Field]]  # the fields of a row, given what is stored in it


class RowsWidget(forms.Widget):
    """Inputs are named `<name>-<row>-<column>`. Empty rows are dropped."""

    def __init__(self, cells: dict[str, forms.Field]) -> None:
        super().__init__()
        self._cells = cells

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[Row]:
        parts = (key.removeprefix(f"{name}-") for key in data if key.startswith(f"{name}-"))
        rows = (
            {
                column: cell.widget.value_from_datadict(data, files, f"{name}-{row}-{column}")
                for column, cell in self._cells.items()
            }
            for row in dict.fromkeys(part.partition("-")[0] for part in parts)
        )
        return [row for row in rows if any(row.values())]

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        rows = [*(value or ()), *[{}] * SPARE_ROWS]
        context = {
            "id": (attrs or {}).get("id", name),
            "columns": self._cells.values(),
            "rows": [self._inputs(name, number, row) for number, row in enumerate(rows)],
        }
        return SafeString(render_to_string("pages/rows_field.html", context))

    def _inputs(self, name: str, number: int, row: Row) -> list[str]:
        return [
            cell.widget.render(
                f"{name}-{number}-{column}",
                cell.prepare_value(row.get(column)),
                {"class": _css_class(cell.widget), "aria-label": str(cell.label)},
            )
            for column, cell in self._cells.items()
        ]


class RowsField(forms.Field):
    def __init__(self, cells: Cells, **options: Any) -> None:
        super().__init__(widget=RowsWidget(cells({})), **options)
        self._cells = cells

    def clean(self, value: list[Row]) -> list[Row]:
        if self.required and not value:
            raise forms.ValidationError("Fill in at least one row.")
        if len(value) > MAX_ROWS:
            raise forms.ValidationError(f"The table holds at most {MAX_ROWS} rows.")
        stored = dict(zip(count(1), self.initial or ()))
        rows, problems = [], []
        for number, typed in enumerate(value, 1):
            row = {}
            for column, cell in self._cells(stored.get(number, {})).items():
                try:
                    row[column] = cell.clean(typed[column])
                except forms.ValidationError as error:
                    problems += [f"Row {number}, {cell.label}: {each}" for each in error.messages]
            rows.append(row)
        if problems:
            raise forms.ValidationError(problems)
        return list(rows)


def _css_class(widget: forms.Widget) -> str:
    if isinstance(widget, forms.CheckboxInput):
        return "form-check-input"
    return "form-select" if isinstance(widget, forms.Select) else "form-control"
