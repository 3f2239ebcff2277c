"""A simulated site's past: position history, stock events, alarms and a whole audit chain."""

import json
import uuid
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import chain, cycle
from types import SimpleNamespace
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection

from compliance.models import Alarm
from compliance.services import described
from warehouse import models

SPAN = timedelta(days=90)
ACTIVE_ALARMS = 200

Row = dict[str, Any]


def add_history(hall: models.Warehouse, began: datetime, count: int) -> None:
    """Half of it is the vehicles'."""
    places = hall.whereabouts.select_related("pallet", "vehicle", "slot")
    alike = ("pallet_id", "vehicle_id", "source", "x_m", "y_m", "z_m", "radius95_m")
    shapes = [
        {name: getattr(at, name) for name in alike}
        | {"warehouse_id": hall.pk, "name": str(at), "place_name": str(at.slot or "")}
        for at in places
    ]
    pallets, vehicles = (cycle([s for s in shapes if s[k]]) for k in ("pallet_id", "vehicle_id"))
    turns = chain.from_iterable(zip(pallets, vehicles, strict=False))
    rows = (
        shape | {"observed_at": time, "previous_heard_at": time}
        for time, shape in zip(_times(began, count), turns, strict=False)
    )
    _load(models.PastWhereabouts, rows)


def add_events(hall: models.Warehouse, began: datetime, count: int) -> None:
    stored = list(hall.whereabouts.exclude(slot=None).select_related("pallet", "slot"))
    trucks = cycle(hall.vehicles.all())
    rows = (
        {"sequence": n + 1, "uid": uuid.uuid4().hex, "kind": ("retrieval", "storage")[n % 2]}
        | {"occurred_at": time, "recorded_at": time, "time_zone": "UTC", "warehouse_id": hall.pk}
        | {"pallet_id": (at := stored[n // 2 % len(stored)]).pallet_id, "pallet_code": str(at)}
        | {"slot_id": at.slot_id, "slot_name": str(at.slot), "x_m": at.x_m, "y_m": at.y_m}
        | {"vehicle_id": truck.pk, "vehicle_name": truck.name, "source": "vehicle"}
        | {"confidence": 0.99}
        for (n, time), truck in zip(enumerate(_times(began, count)), trucks, strict=False)
    )
    _load(models.StockEvent, rows)


def add_alarms(hall: models.Warehouse, began: datetime, count: int) -> None:
    codes, rule = list(hall.pallets.values_list("code", flat=True)), hall.rules.all()[0]
    alarms = []
    for n, time in enumerate(_times(began, count)):
        pair = sorted(codes[(2 * n + k) % len(codes)] for k in (0, 1))
        alarms.append(
            Alarm(
                **{"warehouse": hall, "key": json.dumps([n]), "group": f"pallet:{pair[0]}"},
                **{"rule_id": rule.pk, "rule_name": rule.name, "kind": "separation"},
                **{"status": "violation", "worst_status": "violation", "pallets": pair},
                **{"measured": "1.2", "limit": "6.1", "unit": "m"},
                **{"began_at": time, "opened_at": time},
                message=f"{pair[0]} is 1.2 m from {pair[1]}, and must be 6.1 m away.",
                cleared_at=time + SPAN / count if n < count - ACTIVE_ALARMS else None,
            )
        )
    Alarm.objects.bulk_create(alarms, 1000)


def add_trail(hall: models.Warehouse, began: datetime, count: int) -> None:
    """Edits of pallets and their lines, moves, and the opening of each alarm."""
    head = models.AuditHead.objects.get()
    steps = []
    for line in models.PalletLine.objects.select_related("pallet__warehouse", "material"):
        edits = [("pallet.updated", line.pallet), ("palletline.updated", line)]
        steps += [_step(action, thing, thing.audited_values()) for action, thing in edits]
        steps += [_step("pallet.moved", line.pallet, {"place": f"R{line.pk % 60:02}-01-1"})] * 2
    alarms = list(hall.alarms.all())

    def entries() -> Iterator[Row]:
        for n, (time, step) in enumerate(zip(_times(began, count), cycle(steps))):
            if alarms and alarms[-1].opened_at <= time:
                step = _step("alarm.opened", alarms[-1], described(alarms.pop()))
            head.sequence += 1
            row = step | {"sequence": head.sequence, "time": time, "warehouse_id": hall.pk}
            row |= {"actor": f"user{n % 23}", "route": ("api", "page", "system")[n % 3]}
            row |= {"reason": "", "previous_hash": head.hash}
            entry: Any = SimpleNamespace(**row)
            row["hash"] = head.hash = models.AuditEntry.computed_hash(entry)
            yield row

    _load(models.AuditEntry, entries())
    head.save()


def _step(action: str, thing: Any, values: Row) -> Row:
    text = json.dumps(values, cls=DjangoJSONEncoder)
    names = {
        "object_type": thing._meta.model_name,
        "object_id": thing.pk,
        "object_name": str(thing),
    }
    return names | {"action": action, "before": text, "after": text}


def _times(began: datetime, count: int) -> Iterator[datetime]:
    step = SPAN / (count + 1)
    return (began + step * (n + 1) for n in range(count))


def _load(model: Any, rows: Iterable[Row]) -> None:
    """Every row has the same keys in the same order."""
    rest = iter(rows)
    first = next(rest)
    target = f"{model._meta.db_table} ({', '.join(map(connection.ops.quote_name, first))})"
    values = (list(row.values()) for row in chain([first], rest))
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in values:
                    copy.write_row(row)
            return
        cursor.executemany(
            f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(first))})",
            (  # type: ignore[arg-type]
                [str(v).removesuffix("+00:00") if isinstance(v, datetime) else v for v in row]
                for row in values
            ),
        )
