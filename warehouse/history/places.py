"""Where pallets and vehicles were, and whether their tags were being heard."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, Literal, NamedTuple

from django.db import connection
from django.db.models import Case, DateTimeField, Exists, OuterRef, QuerySet, Subquery, Value, When
from django.db.models.expressions import RawSQL
from django.db.models.functions import Coalesce, Least

from warehouse.history.moments import Moment
from warehouse.models import PastWhereabouts, PrunedSpan, Source, Whereabouts
from warehouse.models.whereabouts import MEASURED_SOURCES
from warehouse.rows import listed

Kind = Literal["pallet", "vehicle"]


class PastPlace(NamedTuple):
    entry: PastWhereabouts
    # When it was put there or last heard; the moment itself while its tag kept being heard.
    observed_at: datetime
    is_silent: bool


def places_at(moment: Moment, kind: Kind, ids: Collection[int]) -> dict[int, PastPlace]:
    """Those with no place are left out, and all are if the moment has been pruned."""
    found = {}
    for entry in entries_at(moment, kind, ids):
        assert moment.warehouse
        silence_s = (moment.time - entry.heard_at).total_seconds()
        is_silent = entry.source in MEASURED_SOURCES and silence_s > moment.warehouse.stale_after_s
        found[getattr(entry, f"{kind}_id")] = PastPlace(entry, entry.heard_at, is_silent)
    return found


def entries_at(moment: Moment, kind: Kind, ids: Collection[int]) -> QuerySet[Any]:
    """The entry that held for each that had a place. Its `heard_at` is a PastPlace's time."""
    key = f"{kind}_id"
    same = {key: OuterRef(key)}
    later = PastWhereabouts.objects.filter(**same, observed_at__gt=moment.time)
    told = Coalesce("previous_heard_at", OuterRef("observed_at"), output_field=DateTimeField())
    following = later.order_by("observed_at", "pk").values_list(told)[:1]
    latest = Whereabouts.objects.filter(**same).order_by().values("observed_at")
    heard = Least(
        Coalesce(Subquery(following), Subquery(latest), "observed_at"), Value(moment.time)
    )
    rows = PastWhereabouts.objects.filter(pk__in=_holding(moment.time, key, ids))
    rows = rows.exclude(source=Source.NONE).exclude(x_m=None).order_by(key)
    # What is left in a pruned span would draw a floor that never was.
    spans = PrunedSpan.objects.filter(warehouse_id=moment.warehouse_id, removed__gt=0)
    rows = rows.filter(~Exists(spans.filter(start__lt=moment.time, end__gt=moment.time)))
    return rows.annotate(
        heard_at=Case(When(source__in=MEASURED_SOURCES, then=heard), default="observed_at")
    )


def _holding(time: datetime, key: str, ids: Collection[int]) -> RawSQL:
    """One index look-up for each id. In SQL, since a deleted pallet has no row to start from."""
    wanted = listed(ids)
    return RawSQL(
        f"SELECT (SELECT past.id FROM {PastWhereabouts._meta.db_table} past"
        f" WHERE past.{key} = wanted.value AND past.observed_at <= %s"
        f" ORDER BY past.observed_at DESC, past.id DESC LIMIT 1) FROM ({wanted.sql}) wanted",
        [connection.ops.adapt_datetimefield_value(time), *wanted.params],
    )
