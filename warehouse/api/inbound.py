"""Messages from the WMS, in batches that are applied whole or not at all."""

from functools import partial
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from warehouse.api.errors import faults_under
from warehouse.api.fields import Number, Text, Time
from warehouse.api.materials import MaterialSerializer
from warehouse.api.serializers import ModelSerializer, StrictSerializer
from warehouse.api.wms import PalletCode, SlotName, WarehouseRoutes, named_lines
from warehouse.models import Pallet
from warehouse.wms import inbound

MAX_ITEMS = 200
MAX_BATCH_LINES = 1000
_NO_ITEMS = 'Send messages as {"items": [...]}, even if there is only one.'


class _Message(StrictSerializer):
    id = Text(max_length=100, help_text="The sender's own, unique in this warehouse.")
    occurred_at = Time(help_text="It decides which of two messages is the newer.")


class _Placed(_Message):
    pallet = PalletCode()
    slot = SlotName(required=False)
    x_m = Number(required=False)
    y_m = Number(required=False)

    places: tuple[set[str], ...] = ({"slot"}, {"x_m", "y_m"})

    def validate(self, item: dict[str, Any]) -> dict[str, Any]:
        if item.keys() & {"slot", "x_m", "y_m"} not in self.places:
            raise serializers.ValidationError({"slot": "Give either slot, or x_m and y_m."})
        return item


class MaterialMessageSerializer(_Message, MaterialSerializer):
    name = Text(max_length=200)

    class Meta(MaterialSerializer.Meta):
        fields = ["occurred_at", *MaterialSerializer.Meta.fields]


class ReceiptSerializer(_Placed, ModelSerializer):
    lines = named_lines()

    places = (set(), *_Placed.places)

    class Meta:
        model = Pallet
        fields = [*_Placed._declared_fields, "lines", "length_m", "width_m", "height_m"]


class QuantityChangeSerializer(_Message):
    pallet = PalletCode()
    lines = named_lines()


class MoveSerializer(_Placed):
    pass


class ShipmentSerializer(_Message):
    pallet = PalletCode()


class InboundResultSerializer(serializers.Serializer[Any]):
    id = serializers.CharField()
    outcome = serializers.ChoiceField([outcome.value for outcome in inbound.Outcome])


class InboundResultsSerializer(serializers.Serializer[Any]):
    results = InboundResultSerializer(many=True)


def _routes_for(kind: str, shape: type[StrictSerializer], summary: str) -> Any:
    items = serializers.ListSerializer[Any](child=shape(), max_length=MAX_ITEMS)
    batch = type(f"{kind.title()}BatchSerializer", (StrictSerializer,), {"items": items})

    class Routes(WarehouseRoutes):
        @extend_schema(request=batch, responses=InboundResultsSerializer, description=summary)
        def take(self, request: Request, pk: int) -> Response:
            self.require_officer()
            results = []
            with self.editing():
                if not isinstance(request.data, dict) or "items" not in request.data:
                    raise serializers.ValidationError({"items": [_NO_ITEMS]})
                _limit_lines(request.data["items"])
                for index, item in enumerate(self.read_body(batch)["items"]):
                    blame = partial(faults_under, "items", index)
                    with blame():
                        outcome = inbound.take(self.rights, self.warehouse, kind, item, blame)
                    results.append({"id": item["id"], "outcome": outcome})
            return Response({"results": results})

    return Routes.as_view({"post": "take"})


def _limit_lines(items: object) -> None:
    """Before each line's material is looked up."""
    given = [i.get("lines") for i in items if isinstance(i, dict)] if type(items) is list else []
    if sum(len(lines) for lines in given if isinstance(lines, list)) > MAX_BATCH_LINES:
        fault = f"A batch holds at most {MAX_BATCH_LINES:,} lines."
        raise serializers.ValidationError({"items": [fault]})


VIEWS = {
    "materials": _routes_for(
        "material", MaterialMessageSerializer, "Add materials, or set the fields given."
    ),
    "receipts": _routes_for("receipt", ReceiptSerializer, "Pallets that arrived, or came back."),
    "quantities": _routes_for("quantity", QuantityChangeSerializer, "What pallets now hold."),
    "moves": _routes_for("move", MoveSerializer, "Where pallets were put."),
    "shipments": _routes_for("shipment", ShipmentSerializer, "Pallets that left."),
}
