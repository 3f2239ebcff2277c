"""Pallets with their lines and places, and vehicles."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from warehouse import whereabouts
from warehouse.api.errors import faults_under
from warehouse.api.fields import Number, Reference
from warehouse.api.filters import Filters, FlagFilter, IdFilter
from warehouse.api.serializers import ModelSerializer, StrictSerializer
from warehouse.api.views import EditViewSet
from warehouse.api.whereabouts import WhereaboutsSerializer
from warehouse.errors import InputError
from warehouse.identifiers import normal_pallet_code
from warehouse.models import Pallet, PalletLine, Slot, Vehicle
from warehouse.models.pallets import MAX_LINES
from warehouse.wms.contents import EMPTY_LINE, replace_lines


class PlaceSerializer(StrictSerializer):
    """A slot, or a vehicle, or coordinates with an optional heading."""

    slot = Reference(queryset=Slot.objects.all(), required=False)
    vehicle = Reference(queryset=Vehicle.objects.all(), required=False)
    x_m = Number(required=False)
    y_m = Number(required=False)
    heading_deg = Number(required=False, allow_null=True)

    def validate(self, place: dict[str, Any]) -> dict[str, Any]:
        if set(place) not in ({"slot"}, {"vehicle"}, {"x_m", "y_m"}, {"x_m", "y_m", "heading_deg"}):
            raise serializers.ValidationError("Give either slot, or vehicle, or x_m and y_m.")
        return place


class LineSerializer(ModelSerializer):
    class Meta:
        model = PalletLine
        fields = ["material", *EMPTY_LINE]

    def validate(self, line: dict[str, Any]) -> dict[str, Any]:
        """A line is always given whole, also in a PATCH, where no field is required."""
        if "material" not in line:
            raise serializers.ValidationError({"material": "This field is required."})
        return EMPTY_LINE | line


class PalletSerializer(ModelSerializer):
    lines = serializers.ListSerializer[Any](
        child=LineSerializer(),
        required=False,
        max_length=MAX_LINES,
        help_text="Replaced as a whole.",
    )
    whereabouts = WhereaboutsSerializer(read_only=True, allow_null=True)
    place = PlaceSerializer(write_only=True, required=False, help_text="For a new pallet only.")

    class Meta:
        model = Pallet
        fields = [
            "id",
            "warehouse",
            "code",
            "length_m",
            "width_m",
            "height_m",
            "departed_at",
            "lines",
            "whereabouts",
            "place",
        ]

    def create(self, validated_data: dict[str, Any]) -> Pallet:
        lines, place = validated_data.pop("lines", []), validated_data.pop("place", None)
        pallet = super().create(validated_data)
        replace_lines(pallet, lines, faults_under)
        if place:
            with faults_under("place"):
                _put(pallet, place)
        return pallet

    def update(self, instance: Pallet, validated_data: dict[str, Any]) -> Pallet:
        if "place" in validated_data:
            raise serializers.ValidationError({"place": ["To move it, POST to its place/."]})
        lines = validated_data.pop("lines", None)
        super().update(instance, validated_data)
        if lines is not None:
            replace_lines(instance, lines, faults_under)
        return instance


def _put(pallet: Pallet, place: dict[str, Any]) -> None:
    if "slot" in place:
        whereabouts.put_in_slot(pallet, place["slot"])
    elif "vehicle" in place:
        whereabouts.put_on_vehicle(pallet, place["vehicle"])
    else:
        whereabouts.put_at(pallet, **place)


class PalletFilters(Filters):
    code = django_filters.CharFilter(method="with_code", help_text="An SSCC in any form, or an id.")
    material = IdFilter("lines__material", distinct=True)
    slot = IdFilter("whereabouts__slot")
    departed = FlagFilter("departed_at", "isnull", exclude=True)

    class Meta:
        model = Pallet
        fields = ["code"]

    def with_code(self, pallets: QuerySet[Pallet], name: str, code: str) -> QuerySet[Pallet]:
        try:
            return pallets.filter(code__iexact=normal_pallet_code(code))
        except InputError as error:
            raise serializers.ValidationError({name: [str(error)]}) from error


class PalletViewSet(EditViewSet):
    queryset = Pallet.objects.select_related("whereabouts__warehouse").prefetch_related("lines")
    serializer_class = PalletSerializer
    filterset_class = PalletFilters

    @extend_schema(request=PlaceSerializer)
    @action(["post"], detail=True)
    def place(self, request: Request, pk: str) -> Response:
        """Say where the pallet is. This outranks every reading taken before it."""
        with self.editing():
            pallet = self.get_editable()
            _put(pallet, self.read_body(PlaceSerializer))
            return self.stored(pallet.pk)


class VehicleSerializer(ModelSerializer):
    whereabouts = WhereaboutsSerializer(read_only=True, allow_null=True)

    class Meta:
        model = Vehicle
        fields = ["id", "warehouse", "name", "load_offset_m", "load_bearing_deg", "whereabouts"]


class VehicleViewSet(EditViewSet):
    queryset = Vehicle.objects.select_related("whereabouts__warehouse")
    serializer_class = VehicleSerializer
    filterset_fields = ["name"]
