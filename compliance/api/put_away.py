"""Ask before moving, and reserve the answer."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from compliance.advice import Answer, ask, delivery, reservations, reserve
from compliance.contract import Load
from warehouse.api.errors import faults_under
from warehouse.api.fields import Integer, Number
from warehouse.api.serializers import ModelSerializer
from warehouse.api.wms import ChangesNothing, PalletCode, SlotName, WarehouseRoutes, named_lines
from warehouse.models import Pallet, PalletLine
from warehouse.models.fields import MAX_COORDINATE_M

MAX_OFFERS = 20
MAX_REASONS = 20
_SIZES = ["length_m", "width_m", "height_m"]


class QuestionSerializer(ModelSerializer):
    """Give `lines`, and optionally a size, only for a delivery that has not been received."""

    pallet = PalletCode()
    lines = named_lines(required=False)
    slot = SlotName(required=False)
    near_m = serializers.ListField(
        child=Number(min_value=-MAX_COORDINATE_M, max_value=MAX_COORDINATE_M),
        min_length=2,
        max_length=2,
        required=False,
        help_text="The x and y to search from. Otherwise the slot, the pallet or the origin.",
    )
    count = Integer(min_value=0, max_value=MAX_OFFERS, default=5, help_text="Slots to offer.")

    class Meta:
        model = Pallet
        fields = ["pallet", "lines", *_SIZES, "slot", "near_m", "count"]


class ReserveSerializer(QuestionSerializer):
    hold_s = Integer(
        min_value=1, max_value=reservations.MAX_HOLD_S, default=reservations.DEFAULT_HOLD_S
    )

    class Meta(QuestionSerializer.Meta):
        fields = [*QuestionSerializer.Meta.fields, "hold_s"]


class ReasonSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    status = serializers.CharField()
    message = serializers.CharField()
    remedy = serializers.CharField(allow_blank=True)
    citation = serializers.CharField(allow_blank=True)


class OfferSerializer(serializers.Serializer[Any]):
    slot = serializers.CharField()
    distance_m = serializers.FloatField()
    notes = serializers.ListField(child=serializers.CharField())


class ReservationSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    pallet = serializers.CharField(source="code")
    slot = serializers.CharField(source="slot.name")
    expires_at = serializers.DateTimeField()


class ReservationsSerializer(serializers.Serializer[Any]):
    results = ReservationSerializer(many=True)


class AnswerSerializer(serializers.Serializer[Any]):
    allowed = serializers.BooleanField(allow_null=True, help_text="Null if no slot was named.")
    obstacle = serializers.CharField(allow_blank=True, help_text="It is taken, or too small.")
    reasons = ReasonSerializer(many=True, help_text=f"The chief ones, {MAX_REASONS} at most.")
    notes = ReasonSerializer(many=True, help_text="They forbid nothing.")
    nearest = OfferSerializer(many=True)
    nowhere = serializers.BooleanField(help_text="No place in the warehouse would do.")
    unknown_pallets = serializers.IntegerField(help_text="Those that cannot be allowed for.")
    reservation = ReservationSerializer(allow_null=True)


class _Asking(WarehouseRoutes):
    def question(self, shape: type[QuestionSerializer]) -> dict[str, Any]:
        hall, body = self.warehouse, self.read_body(shape)
        code, lines = body.pop("pallet"), body.pop("lines", None)
        size = {name: body.pop(name) for name in _SIZES if name in body}
        present = hall.pallets.filter(departed_at=None)
        stored = present.filter(code=code).first() or present.filter(code__iexact=code).first()
        if stored and (lines or size):
            fault = f"{stored} is in the warehouse, so give only its code."
            raise serializers.ValidationError({"lines" if lines else min(size): [fault]})
        if not (stored or lines):
            fault = f"There is no pallet {code} here. For a delivery, give its lines."
            raise serializers.ValidationError({"pallet": [fault]})
        what = stored or _delivery(Pallet(code=code, **size), lines)
        return body | {"warehouse_id": hall.pk, "what": what}


class QuestionRoutes(_Asking):
    permission_classes = [ChangesNothing]

    @extend_schema(request=QuestionSerializer, responses=AnswerSerializer)
    def answer(self, request: Request, pk: int) -> Response:
        """May it go in this slot, why not, and where else? This holds nothing for the asker."""
        return Response(_shown(ask(**self.question(QuestionSerializer))))


class ReservationRoutes(_Asking):
    @extend_schema(responses=ReservationsSerializer)
    def standing(self, request: Request, pk: int) -> Response:
        """Those that have not been used, released or outlived."""
        held = reservations.standing(self.warehouse.pk).select_related("slot")
        return Response(ReservationsSerializer({"results": held}).data)

    @extend_schema(
        request=ReserveSerializer, responses={201: AnswerSerializer, 200: AnswerSerializer}
    )
    def reserve(self, request: Request, pk: int) -> Response:
        """Hold the slot, or else the nearest compliant one: 201. If none is held, 200 says why."""
        self.require_officer()
        answer = reserve(**self.question(ReserveSerializer))
        return Response(_shown(answer), 201 if answer.reservation else 200)

    @extend_schema(responses={204: None})
    def release(self, request: Request, pk: int, reservation: int) -> Response:
        """It does no harm to release one that has ended."""
        self.require_officer()
        reservations.release(self.warehouse.pk, reservation)
        return Response(status=204)


def _delivery(pallet: Pallet, lines: list[dict[str, Any]]) -> Load:
    unsaved = [PalletLine(**values) for values in lines]
    for index, line in enumerate(unsaved):
        with faults_under("lines", index):
            line.validate_amounts()
    return delivery(pallet, unsaved)


def _shown(answer: Answer) -> Any:
    verdict = answer.verdict
    reasons = verdict.objections if verdict else answer.everywhere
    nearest = [
        {"slot": bay.name, "distance_m": round(far_m, 3), "notes": [n.message for n in notes[:3]]}
        for bay, far_m, notes in answer.offers
    ]
    values = {
        "allowed": verdict and verdict.allowed,
        "obstacle": verdict.obstacle if verdict else "",
        "reasons": reasons[:MAX_REASONS],
        "notes": verdict.notes[:MAX_REASONS] if verdict else [],
        "nearest": nearest,
        "nowhere": bool(answer.everywhere),
        "unknown_pallets": len(answer.unknown_pallets),
        "reservation": answer.reservation,
    }
    return AnswerSerializer(values).data
