from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers

from warehouse.api.filters import Filters, TimeFilter
from warehouse.api.serializers import ModelSerializer
from warehouse.api.views import ReadViewSet
from warehouse.models import AuditEntry, HazardClass, Material

_CATALOGUE = Q(object_type__in=[HazardClass._meta.model_name, Material._meta.model_name])


class AuditEntrySerializer(ModelSerializer):
    warehouse = serializers.IntegerField(source="warehouse_id", allow_null=True)
    before = serializers.DictField(source="before_values", allow_null=True)
    after = serializers.DictField(source="after_values", allow_null=True)

    class Meta:
        model = AuditEntry
        fields = [
            "sequence",
            "time",
            "actor",
            "route",
            "reason",
            "action",
            "warehouse",
            "object_type",
            "object_id",
            "object_name",
            "before",
            "after",
            "previous_hash",
            "hash",
        ]


class AuditFilters(Filters):
    since = TimeFilter("time", "gte")
    until = TimeFilter("time", "lt")

    class Meta:
        model = AuditEntry
        fields = ["action", "object_type", "object_id", "route"]

    def in_warehouse(self, rows: QuerySet[Any], name: str, warehouse_id: int) -> QuerySet[Any]:
        if self.request.parser_context["view"].rights.administers_site:
            return rows.filter(warehouse_id=warehouse_id)  # the trail outlives a warehouse
        return super().in_warehouse(rows, name, warehouse_id)


class AuditViewSet(ReadViewSet):
    """Newest first: the changes in your warehouses, and to materials and hazard classes."""

    queryset = AuditEntry.objects.all()
    serializer_class = AuditEntrySerializer
    filterset_class = AuditFilters
    newest_first = True
    finds_keys_first = True  # in the index audit_listing, without reading the entries passed over

    def visible(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        if self.rights.administers_site:
            return rows
        if not self.rights.roles:
            return rows.none()
        return rows.filter(Q(warehouse_id__in=list(self.rights.roles)) | _CATALOGUE)
