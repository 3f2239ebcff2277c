"""Reading and writing thousands of rows a second, which is too many for model instances.

Values are given by column, as plain lists. A time is in Unix seconds, and JSON is its text.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, TypeVar

import msgspec
from django.db import connection, migrations, models
from django.db.models.expressions import RawSQL

M = TypeVar("M", bound=models.Model)
Columns = Mapping[str, Sequence[Any]]

_SECONDS = "date_part('epoch', {0})"
_SQLITE_SECONDS = "strftime('%%s', substr({0}, 1, 19)) + CAST(substr({0}, 20) AS REAL)"

_encode = msgspec.json.Encoder().encode


def listed(ids: Collection[int]) -> RawSQL:
    """For `__in`: a query that gives these as `value`. It is one parameter, however many."""
    text = ",".join(map(str, ids))
    if connection.vendor == "postgresql":
        return RawSQL("SELECT unnest(%s::bigint[]) AS value", [f"{{{text}}}"])
    return RawSQL("SELECT value FROM json_each(%s)", [f"[{text}]"])


def select(
    model: type[models.Model], names: Sequence[str], **any_of: Collection[int]
) -> list[tuple[Any, ...]]:
    """The rows in which any of the given fields has one of its ids."""
    is_postgresql = connection.vendor == "postgresql"
    fields, selected = _fields(model, names), _names(model, names)
    for at, field in enumerate(fields):
        if isinstance(field, models.DateTimeField):
            selected[at] = (_SECONDS if is_postgresql else _SQLITE_SECONDS).format(selected[at])
        elif isinstance(field, models.JSONField) and is_postgresql:
            selected[at] += "::text"
    given = {name: list(ids) for name, ids in any_of.items() if len(ids)}
    if not given:
        return []
    test = "= ANY(%s::bigint[])" if is_postgresql else "IN (SELECT value FROM json_each(%s))"
    match = " OR ".join(f"{name} {test}" for name in _names(model, given))
    lists = [_array(ids) if is_postgresql else _encode(ids).decode() for ids in given.values()]
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(selected)} FROM {_table(model)} WHERE {match}", lists)
        return list(cursor.fetchall())


def one(model: type[M], pk: int, *, without: str = "") -> M | None:
    """`filter(pk=pk).first()`, without the time that the ORM takes to write the query."""
    wanted = [field.name for field in model._meta.concrete_fields if field.name != without]
    key, *names = _names(model, [model._meta.pk.name, *wanted])
    sql = f"SELECT {', '.join(names)} FROM {_table(model)} WHERE {key} = %s"
    return next(iter(model._base_manager.raw(sql, [pk])), None)


def save(row: models.Model, names: Sequence[str]) -> None:
    """`row.save(update_fields=names)` likewise, and without signals."""
    sql, fields = _saving(type(row), names)
    with connection.cursor() as cursor:
        cursor.execute(sql, _prepared(row, fields, cursor.db))


def save_all(rows: Sequence[models.Model], names: Sequence[str]) -> None:
    """Rows of one model. `bulk_update` takes many times as long."""
    sql, fields = _saving(type(rows[0]), names)
    with connection.cursor() as cursor:
        database = cursor.db
        cursor.executemany(sql, [_prepared(row, fields, database) for row in rows])


def delete(model: type[models.Model], ids: Collection[int]) -> None:
    """Without signals, and with no regard to what refers to the rows."""
    (key,), among = _names(model, [model._meta.pk.name]), listed(ids)
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {_table(model)} WHERE {key} IN ({among.sql})", among.params)


def by_column(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Columns:
    return dict(zip(names, zip(*rows, strict=True), strict=True)) if rows else {}


def insert(
    model: type[models.Model],
    columns: Columns,
    *,
    unique: Sequence[str] = (),
    kept: Collection[str] = (),
) -> None:
    """A row that matches another in the `unique` fields updates it, but for the `kept` fields."""
    if not any(map(len, columns.values())):
        return
    names = _names(model, columns)
    sql = f"INSERT INTO {_table(model)} ({', '.join(names)})"
    conflict = ""
    if unique:
        changing = _names(model, [name for name in columns if name not in (*unique, *kept)])
        conflict = f" ON CONFLICT ({', '.join(_names(model, unique))}) DO UPDATE SET "
        conflict += ", ".join(f"{name} = excluded.{name}" for name in changing)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            source, parameters = _unnested(model, columns)
            cursor.execute(f"{sql} {source}{conflict}", parameters)
        else:
            marks = ", ".join(["%s"] * len(names))
            cursor.executemany(f"{sql} VALUES ({marks}){conflict}", _tuples(model, columns))


def update(model: type[models.Model], columns: Columns, *, by: Sequence[str] = ("id",)) -> None:
    """Change the rows that match in the fields `by`."""
    if not any(map(len, columns.values())):
        return
    table, changing = _table(model), [name for name in columns if name not in by]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            source, parameters = _unnested(model, columns)
            values = ", ".join(f"{name} = new.{name}" for name in _names(model, changing))
            match = " AND ".join(f"{table}.{name} = new.{name}" for name in _names(model, by))
            sql = f"UPDATE {table} SET {values} FROM ({source}) AS new WHERE {match}"
            cursor.execute(sql, parameters)
        else:
            values = ", ".join(f"{name} = %s" for name in _names(model, changing))
            match = " AND ".join(f"{name} = %s" for name in _names(model, by))
            rows = _tuples(model, {name: columns[name] for name in (*changing, *by)})
            cursor.executemany(f"UPDATE {table} SET {values} WHERE {match}", rows)


def _table(model: type[models.Model]) -> str:
    return connection.ops.quote_name(model._meta.db_table)


def _fields(model: type[models.Model], names: Collection[str]) -> list[Any]:
    return [model._meta.get_field(name) for name in names]


def _names(model: type[models.Model], names: Collection[str]) -> list[str]:
    return [connection.ops.quote_name(field.column) for field in _fields(model, names)]


def _saving(model: type[models.Model], names: Sequence[str]) -> tuple[str, list[Any]]:
    """An UPDATE of one row, and the fields that give its parameters."""
    fields = _fields(model, [*names, model._meta.pk.name])
    *columns, key = (f"{connection.ops.quote_name(field.column)} = %s" for field in fields)
    return f"UPDATE {_table(model)} SET {', '.join(columns)} WHERE {key}", fields


def _prepared(row: models.Model, fields: list[Any], database: Any) -> list[Any]:
    return [field.get_db_prep_save(getattr(row, field.attname), database) for field in fields]


def _array(numbers: Sequence[Any]) -> str:
    return f"{{{_encode(numbers).decode()[1:-1]}}}"


def _unnested(model: type[models.Model], columns: Columns) -> tuple[str, list[Any]]:
    """A SELECT that gives the rows on PostgreSQL, and its parameters."""
    selected, parameters = [], []
    fields = zip(_fields(model, columns), _names(model, columns), columns.values(), strict=True)
    for field, name, values in fields:
        parameter: Any
        if isinstance(field, models.DateTimeField):
            sql, parameter = "to_timestamp(unnest(%s::float8[]))", _array(values)
        elif isinstance(field, models.BinaryField):
            sql, parameter = "unnest(%s::bytea[])", list(values)
        elif isinstance(field, models.JSONField):
            sql, parameter = "json_array_elements_text(%s::json)::jsonb", _encode(values).decode()
        elif isinstance(field, models.CharField | models.TextField):
            sql, parameter = "json_array_elements_text(%s::json)", _encode(values).decode()
        else:
            sql, parameter = f"unnest(%s::{field.db_type(connection)}[])", _array(values)
        selected.append(f"{sql} AS {name}")
        parameters.append(parameter)
    return f"SELECT {', '.join(selected)}", parameters


def _tuples(model: type[models.Model], columns: Columns) -> list[tuple[Any, ...]]:
    """The rows as Django stores them on SQLite."""
    prepared = []
    for field, values in zip(_fields(model, columns), columns.values(), strict=True):
        if isinstance(field, models.DateTimeField):
            texts = {at_s: _time_text(at_s) for at_s in set(values)}
            values = [texts[at_s] for at_s in values]
        prepared.append(values)
    return list(zip(*prepared, strict=True))


def _time_text(at_s: float | None) -> str | None:
    return None if at_s is None else str(datetime.fromtimestamp(at_s, UTC).replace(tzinfo=None))


def tune_postgresql(*statements: str) -> migrations.RunPython:
    """A migration's step that changes how PostgreSQL stores a table, and nothing else."""

    def run(_: Any, editor: Any) -> None:
        for statement in statements if editor.connection.vendor == "postgresql" else ():
            editor.execute(statement)

    return migrations.RunPython(run, migrations.RunPython.noop)
