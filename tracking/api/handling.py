"""Vehicles' reports, and the review queue."""

from io import BytesIO
from typing import IO, Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import ParseError, PermissionDenied, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from tracking.handling import reports, resolving
from tracking.models import Review, VehicleReport
from warehouse.access import Rights
from warehouse.api.authentication import rights_of
from warehouse.api.errors import ConflictError
from warehouse.api.fields import Flag, Number, Reference, Text, Time
from warehouse.api.filters import Filters, FlagFilter
from warehouse.api.parsing import ObjectParser
from warehouse.api.serializers import ModelSerializer, StrictSerializer
from warehouse.api.views import ReadViewSet
from warehouse.audit.context import MAX_REASON_CHARS
from warehouse.errors import InputError
from warehouse.models import Role, Slot, Vehicle

MAX_REPORTS = 500
MAX_LABEL_CHARS = 500


class VehicleReportSerializer(StrictSerializer):
    """Give `id`, `time` or both: they are how a repeat is known."""

    id = Text(max_length=reports.MAX_ID_CHARS, required=False, help_text="Never used again.")
    kind = serializers.ChoiceField(VehicleReport.Kind.choices)
    time = Time(required=False, help_text="When it happened. The default is now.")
    label = Text(max_length=MAX_LABEL_CHARS, required=False, allow_blank=True)  # type: ignore[assignment]
    fork_height_m = Number(required=False, allow_null=True)
    slot = Reference(queryset=Slot.objects.all(), required=False, allow_null=True)

    def validate(self, report: dict[str, Any]) -> dict[str, Any]:
        if not report.keys() & {"id", "time"}:
            raise ValidationError("Give an id or a time, so that a repeat can be known.")
        return report


class ReportReceiptSerializer(serializers.Serializer[Any]):
    accepted = serializers.IntegerField()
    repeated = serializers.IntegerField(help_text="Received before, and ignored.")


class ObjectOrListParser(ObjectParser):
    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        body = stream.read()
        if not body.lstrip().startswith(b"["):
            return super().parse(BytesIO(body))
        wrapped = super().parse(BytesIO(b'{"reports":' + body + b"}"))
        if len(wrapped) > 1:
            raise ParseError("The body is not JSON.")
        return wrapped["reports"]


class VehicleReportsView(APIView):
    parser_classes = [ObjectOrListParser]

    @property
    def rights(self) -> Rights:
        return rights_of(self.request)

    @extend_schema(
        request=PolymorphicProxySerializer(
            "VehicleReports",
            [VehicleReportSerializer, VehicleReportSerializer(many=True)],
            resource_type_field_name=None,
            many=False,
        ),
        responses={202: ReportReceiptSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """One report, or a list of up to 500. If one is refused, none is stored."""
        vehicle = get_object_or_404(self.rights.visible(Vehicle), pk=pk)
        if not self.rights.has(Role.DRIVER, vehicle.warehouse_id):
            raise PermissionDenied("Your role may not report for a vehicle.")
        data: Any = request.data
        is_list = isinstance(data, list)
        if is_list and len(data) > MAX_REPORTS:
            raise InputError(f"Send at most {MAX_REPORTS} reports at once.")
        with transaction.atomic():
            new = [
                self._take(vehicle, body, index if is_list else None)
                for index, body in enumerate(data if is_list else [data])
            ]
        return Response({"accepted": sum(new), "repeated": len(new) - sum(new)}, 202)

    def _take(self, vehicle: Vehicle, data: Any, index: int | None) -> bool:
        body = VehicleReportSerializer(data=data, context={"view": self})
        faults: Any
        if body.is_valid():
            said = {"time": timezone.now(), **body.validated_data}
            try:
                return reports.take(vehicle, report_id=said.pop("id", ""), **said)[1]
            except InputError as error:
                faults = {"non_field_errors": [str(error)]}
        else:
            faults = body.errors
        raise ValidationError(faults if index is None else {str(index): faults})


class LikelySlotSerializer(serializers.Serializer[Any]):
    slot = serializers.IntegerField(allow_null=True, help_text="Null for the floor.")
    name = serializers.CharField()
    probability = serializers.FloatField()


class ReviewSerializer(ModelSerializer):
    candidates = LikelySlotSerializer(many=True)

    class Meta:
        model = Review
        fields = [
            *("id", "warehouse", "kind", "message", "occurred_at", "vehicle", "pallet"),
            *("event_sequence", "candidates", "closed_at", "closed_by", "outcome"),
        ]


class ResolutionSerializer(StrictSerializer):
    """One of `label`, `slot` and `floor`; or a `note` alone, to accept what is recorded."""

    label = Text(max_length=MAX_LABEL_CHARS, required=False, help_text="The pallet that it was.")  # type: ignore[assignment]
    slot = Reference(queryset=Slot.objects.all(), required=False)
    floor = Flag(required=False)
    note = Text(max_length=MAX_REASON_CHARS, required=False)


class ReviewFilters(Filters):
    open = FlagFilter("closed_at", "isnull")

    class Meta:
        model = Review
        fields = ["kind", "vehicle", "pallet"]


class ReviewViewSet(ReadViewSet):
    """What is doubtful in the handling of pallets, newest first."""

    queryset = Review.objects.all()
    serializer_class = ReviewSerializer
    filterset_class = ReviewFilters
    newest_first = True

    @extend_schema(request=ResolutionSerializer)
    @action(["post"], detail=True)
    def resolve(self, request: Request, pk: str) -> Response:
        """Any event that this changes is corrected by a new one."""
        with self.editing():
            review = self.get_object()
            if not self.rights.has(Role.OFFICER, review.warehouse_id):
                raise PermissionDenied("Your role may not settle a review.")
            if review.closed_at:
                raise ConflictError(f"This review is closed already: {review.outcome}")
            resolving.resolve(review, **self.read_body(ResolutionSerializer))
            return self.stored(review.pk)
