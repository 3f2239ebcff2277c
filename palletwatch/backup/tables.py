"""Every table as a set of migrations leaves it, and its rows in a form that fits any database."""

import base64
import math
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

from django.db import connection, connections, models
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ProjectState
from django.db.models.functions import Cast

from palletwatch.backup.archive import Row

Model = type[models.Model]
Convert = Callable[[Any], Any]

FETCHED_ROWS = 1000
FETCHED_LARGE_ROWS = 8  # an upload can have 10 MB
_PLAIN = (models.IntegerField, models.BooleanField, models.CharField, models.TextField)


def in_order(executor: MigrationExecutor, names: Collection[tuple[str, str]]) -> list[Migration]:
    whole = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
    return [step for step, _ in whole if (step.app_label, step.name) in names]


def models_of(state: ProjectState) -> dict[str, Model]:
    """By table. They have their fields as of that state, and none of today's methods."""
    found = state.apps.get_models(include_auto_created=True)
    stored = [model for model in found if model._meta.managed and not model._meta.proxy]
    return {model._meta.db_table: model for model in sorted(stored, key=lambda m: m._meta.db_table)}


def fields_of(model: Model) -> dict[str, Any]:
    """By column."""
    fields: Iterable[Any] = model._meta.local_fields
    return {field.column: field for field in fields if field.concrete and not field.generated}


def read(model: Model) -> Iterator[Row]:
    fields = list(fields_of(model).values())
    # JSON travels as its text, which tells a null in the document from an empty column.
    selected = [
        Cast(field.attname, models.TextField())
        if isinstance(field, models.JSONField)
        else field.attname
        for field in fields
    ]
    is_large = any(isinstance(field, models.BinaryField | models.JSONField) for field in fields)
    floats = [at for at, field in enumerate(fields) if isinstance(field, models.FloatField)]
    rows = model._base_manager.order_by("pk").values_list(*selected)
    for values in rows.iterator(FETCHED_LARGE_ROWS if is_large else FETCHED_ROWS):
        row = list(values)
        for at in floats:
            if row[at] is not None and not math.isfinite(row[at]):
                row[at] = str(row[at])
        yield row


def write(model: Model, columns: list[str], rows: Iterable[list[Any]]) -> None:
    quote, fields = connection.ops.quote_name, fields_of(model)
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    converters = [
        (at, convert) for at, name in enumerate(columns) if (convert := _converter(fields[name]))
    ]

    def prepared() -> Iterator[list[Any]]:
        for row in rows:
            for at, convert in converters:
                if row[at] is not None:
                    row[at] = convert(row[at])
            yield row

    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in prepared():
                    copy.write_row(row)
        else:
            marks = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", prepared())  # type: ignore[arg-type]


def _converter(field: Any) -> Convert | None:
    while field.is_relation:
        field = field.target_field
    if isinstance(field, (*_PLAIN, models.JSONField)):
        return None
    if isinstance(field, models.BinaryField):
        return base64.b64decode
    if isinstance(field, models.FloatField):
        return float
    if isinstance(field, models.DateTimeField) and connection.vendor == "postgresql":
        return None  # it reads RFC 3339 itself
    database = connections["default"]  # the connection itself is far quicker than its proxy
    return lambda value: field.get_db_prep_save(field.to_python(value), database)
