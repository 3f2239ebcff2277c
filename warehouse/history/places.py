"""Where pallets and vehicles were, and whether their tags were being heard."""

from collections.abc import Collection
from datetime import datetime
from typing import Literal, NamedTuple

from django.db import connection
from django.db.models import OuterRef, Subquery

from warehouse.history.moments import Moment, chunks
from warehouse.history.pruning import pruned_at
from warehouse.models import PastWhereabouts, Source, Whereabouts
from warehouse.models.whereabouts import MEASURED_SOURCES

Kind = Literal["pallet", "vehicle"]


class PastPlace(NamedTuple):
    entry: PastWhereabouts
    # When it was put there or last heard; the moment itself while its tag kept being heard.
    observed_at: datetime
    is_silent: bool


def places_at(moment: Moment, kind: Kind, ids: Collection[int]) -> dict[int, PastPlace]:
    """Those with no place are left out, and all are if the moment has been pruned."""
    found = {}
    for chunk in chunks(ids):
        for entry, heard_until in _entries(moment.time, kind, chunk):
            if entry.source == Source.NONE or entry.x_m is None:
                continue
            assert moment.warehouse
            observed_at, is_silent = entry.observed_at, False
            if entry.source in MEASURED_SOURCES:
                observed_at = min(moment.time, heard_until or entry.observed_at)
                silence_s = (moment.time - observed_at).total_seconds()
                is_silent = silence_s > moment.warehouse.stale_after_s
            found[getattr(entry, f"{kind}_id")] = PastPlace(entry, observed_at, is_silent)
    # Asked last, since entries may be removed while they are being read.
    return {} if pruned_at(moment.warehouse_id, moment.time) else found


def _entries(
    time: datetime, kind: Kind, ids: list[int]
) -> list[tuple[PastWhereabouts, datetime | None]]:
    """The entry that held for each, with the last time that it was heard before its next."""
    key = f"{kind}_id"
    # Read first: if an entry is added meanwhile, the query below finds it and this is not used.
    latest = dict(Whereabouts.objects.filter(**{f"{key}__in": ids}).values_list(key, "observed_at"))
    later = PastWhereabouts.objects.filter(**{key: OuterRef(key)}, observed_at__gt=time)
    later = later.order_by("observed_at", "pk")
    rows = PastWhereabouts.objects.filter(pk__in=_holding(time, key, ids)).annotate(
        next_id=Subquery(later.values("pk")[:1]),
        heard_until=Subquery(later.values("previous_heard_at")[:1]),
    )
    return [
        (row, row.heard_until if row.next_id else latest.get(getattr(row, key))) for row in rows
    ]


def _holding(time: datetime, key: str, ids: list[int]) -> list[int]:
    """One index look-up for each id. In SQL, since a deleted pallet has no row to start from."""
    wanted = ", ".join(["(%s)"] * len(ids))
    query = (
        f"WITH wanted (id) AS (VALUES {wanted})"
        f" SELECT (SELECT past.id FROM {PastWhereabouts._meta.db_table} past"
        f" WHERE past.{key} = wanted.id AND past.observed_at <= %s"
        " ORDER BY past.observed_at DESC, past.id DESC LIMIT 1) FROM wanted"
    )
    with connection.cursor() as cursor:
        cursor.execute(query, [*ids, connection.ops.adapt_datetimefield_value(time)])
        return [pk for (pk,) in cursor.fetchall() if pk]
