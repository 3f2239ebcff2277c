from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from compliance import exemptions
from compliance.models import Exemption, Rule
from warehouse.api.fields import MAX_ID, Integer, Reference, Text, Time
from warehouse.api.filters import Filters, FlagFilter
from warehouse.api.serializers import ModelSerializer, StrictSerializer
from warehouse.api.views import ReadViewSet
from warehouse.audit.context import MAX_REASON_CHARS
from warehouse.models import Material, Warehouse


class ExemptionSerializer(ModelSerializer):
    state = serializers.CharField(help_text="`in force`, `expired` or `revoked`.")
    rule = serializers.IntegerField(source="rule_id", allow_null=True)
    material = serializers.IntegerField(source="material_id", allow_null=True)
    alarm = serializers.IntegerField(source="alarm_id", allow_null=True)
    pallet_ids = serializers.ListField(child=serializers.IntegerField())
    approved_by = serializers.CharField()
    revoked_by = serializers.CharField(allow_null=True)

    class Meta:
        model = Exemption
        fields = [
            *("id", "warehouse", "state", "rule", "rule_name", "scope"),
            *("pallet_ids", "material", "alarm", "reason"),
            *("approved_by", "approved_at", "expires_at", "revoked_by", "revoked_at"),
        ]


class RevocationSerializer(StrictSerializer):
    reason = Text(max_length=MAX_REASON_CHARS)


class ApprovalSerializer(RevocationSerializer):
    warehouse = Reference(queryset=Warehouse.objects.all())
    expires_at = Time()
    rule = Reference(queryset=Rule.objects.all(), required=False)
    pallets = serializers.ListField(
        child=Text(), max_length=exemptions.MAX_PALLETS, required=False, help_text="Their codes."
    )
    material = Reference(queryset=Material.objects.all(), required=False)
    alarm = Integer(min_value=1, max_value=MAX_ID, required=False)


class ExemptionFilters(Filters):
    in_force = FlagFilter(method="by_force")

    def by_force(self, rows: Any, name: str, wanted: bool) -> QuerySet[Exemption]:
        return rows.in_force() if wanted else rows.exclude(pk__in=rows.in_force())


class ExemptionViewSet(ReadViewSet):
    """Newest first. An exemption is never edited: revoke it and approve another."""

    queryset = Exemption.objects.select_related("approved_by", "revoked_by")
    serializer_class = ExemptionSerializer
    filterset_class = ExemptionFilters
    newest_first = True

    @extend_schema(request=ApprovalSerializer)
    def create(self, request: Request) -> Response:
        """Give `rule` with `pallets` or `material`, or else `alarm`. The caller is the approver."""
        with self.editing():
            terms = self.read_body(ApprovalSerializer)
            warehouse = terms.pop("warehouse")
            if "alarm" in terms:
                terms["alarm"] = warehouse.alarms.filter(pk=terms["alarm"]).first()
                if terms["alarm"] is None:
                    raise ValidationError({"alarm": ["This warehouse has no such alarm."]})
            return self.stored(exemptions.approve(warehouse, self.rights.user, **terms).pk, 201)

    @extend_schema(request=RevocationSerializer)
    @action(["post"], detail=True)
    def revoke(self, request: Request, pk: str) -> Response:
        """What it suppresses alarms again."""
        with self.editing():
            exemption = self.get_object()
            reason = self.read_body(RevocationSerializer)["reason"]
            exemptions.revoke(exemption, self.rights.user, reason)
            return self.stored(exemption.pk)
