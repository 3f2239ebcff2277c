"""The stock book, for a client that keeps a cursor."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.utils.urls import replace_query_param

from warehouse.api.fields import MAX_ID
from warehouse.api.filters import Filters, IdFilter, TimeFilter
from warehouse.api.paging import DEFAULT_LIMIT, MAX_LIMIT, Paging
from warehouse.api.views import ReadViewSet
from warehouse.events import last_sequence
from warehouse.events.shape import StockEventSerializer
from warehouse.events.waiting import MAX_WAIT_S, ask_again
from warehouse.identifiers import normal_pallet_code
from warehouse.models import StockEvent


class _Query(serializers.Serializer[Any]):
    after = serializers.IntegerField(min_value=0, max_value=MAX_ID, default=0)
    limit = serializers.IntegerField(min_value=1, max_value=MAX_LIMIT, default=DEFAULT_LIMIT)
    wait = serializers.FloatField(min_value=0, max_value=MAX_WAIT_S, default=0)

    def validate_wait(self, wait_s: float) -> float:
        if not wait_s >= 0:
            raise ValidationError("Give a number of seconds.")
        return wait_s


class SequencePaging(Paging):
    parameters = {
        "after": {"type": "integer", "minimum": 0, "description": "The last sequence handled."},
        "limit": Paging.parameters["limit"],
        "wait": {
            "type": "number",
            "minimum": 0,
            "maximum": MAX_WAIT_S,
            "description": "Seconds to wait for an event, if there is none yet.",
        },
    }

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        query = _Query(data=request.query_params)
        query.is_valid(raise_exception=True)
        after, limit, wait_s = (query.validated_data[name] for name in ("after", "limit", "wait"))
        last = last_sequence()  # before the page, or an event between the two would wake nobody
        if after > last:
            message = "No event has that sequence yet. Was the database restored from a backup?"
            raise ValidationError({"after": [message]})
        page = list(queryset.filter(pk__gt=after).order_by("pk")[: limit + 1])
        self._next = None
        if len(page) > limit:
            url = request.build_absolute_uri()
            self._next = replace_query_param(url, "after", page[limit - 1].pk)
        if not page:
            ask_again(request, last, wait_s)
        return page[:limit]


class StockEventFilters(Filters):
    kind = django_filters.ChoiceFilter(choices=StockEvent.Kind.choices, method="matching")
    pallet = IdFilter("pallet_id", method="matching")
    pallet_code = django_filters.CharFilter(method="of_label", help_text="An SSCC in any form.")
    slot = IdFilter("slot_id", method="matching")
    vehicle = IdFilter("vehicle_id", method="matching")
    source = django_filters.CharFilter(method="matching")
    since = TimeFilter("occurred_at__gte", method="matching")
    until = TimeFilter("occurred_at__lt", method="matching")

    def matching(self, rows: QuerySet[Any], lookup: str, value: Any) -> QuerySet[Any]:
        # Whoever was given an event must also be told that it is void.
        return rows.filter(Q(**{lookup: value}) | Q(**{f"corrects__{lookup}": value}))

    def of_label(self, rows: QuerySet[Any], name: str, label: str) -> QuerySet[Any]:
        return self.matching(rows, "pallet_code__iexact", normal_pallet_code(label))


class StockEventViewSet(ReadViewSet):
    """Storages and retrievals in sequence. A filter also passes the corrections of its matches."""

    queryset = StockEvent.objects.all()
    serializer_class = StockEventSerializer
    filterset_class = StockEventFilters
    pagination_class = SequencePaging
