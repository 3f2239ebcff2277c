import django_filters
from django.db.models import Q, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from compliance import services
from compliance.models import Alarm
from warehouse.api.fields import Text
from warehouse.api.filters import Filters, FlagFilter, IdFilter, TimeFilter
from warehouse.api.serializers import ModelSerializer, StrictSerializer
from warehouse.api.views import ReadViewSet
from warehouse.audit.context import MAX_REASON_CHARS
from warehouse.models import Role

_IN_STATE = {
    Alarm.State.OPEN: Q(cleared_at=None, acknowledged_at=None),
    Alarm.State.ACKNOWLEDGED: Q(cleared_at=None, acknowledged_at__isnull=False),
    Alarm.State.CLEARED: Q(cleared_at__isnull=False),
}


class AlarmSerializer(ModelSerializer):
    state = serializers.ChoiceField(Alarm.State.choices)
    rule = serializers.IntegerField(source="rule_id", allow_null=True)
    pallets = serializers.ListField(child=serializers.CharField(), help_text="Their codes.")
    measured = serializers.SerializerMethodField(help_text="An exact decimal, in `unit`.")
    limit = serializers.SerializerMethodField(help_text="An exact decimal, in `unit`.")
    acknowledged_by = serializers.CharField(allow_null=True)

    class Meta:
        model = Alarm
        fields = [
            "id",
            "warehouse",
            "state",
            "status",
            "worst_status",
            "kind",
            "rule",
            "rule_name",
            "citation",
            "pallets",
            "measured",
            "limit",
            "unit",
            "message",
            "remedy",
            "held_because",
            "began_at",
            "opened_at",
            "acknowledged_at",
            "acknowledged_by",
            "comment",
            "cleared_at",
        ]

    def get_measured(self, alarm: Alarm) -> str | None:
        return alarm.measured or None

    def get_limit(self, alarm: Alarm) -> str | None:
        return alarm.limit or None


class AcknowledgementSerializer(StrictSerializer):
    comment = Text(max_length=MAX_REASON_CHARS)


class AlarmFilters(Filters):
    state = django_filters.ChoiceFilter(choices=Alarm.State.choices, method="in_state")
    active = FlagFilter("cleared_at", "isnull", help_text="Not cleared, acknowledged or not.")
    rule = IdFilter("rule_id")
    since = TimeFilter("opened_at", "gte")
    until = TimeFilter("opened_at", "lt")

    class Meta:
        model = Alarm
        fields = ["status", "kind"]

    def in_state(self, alarms: QuerySet[Alarm], name: str, state: str) -> QuerySet[Alarm]:
        return alarms.filter(_IN_STATE[Alarm.State(state)])


class AlarmViewSet(ReadViewSet):
    """Newest first. See the warehouse's `status` before taking an empty list for all clear."""

    queryset = Alarm.objects.select_related("acknowledged_by")
    serializer_class = AlarmSerializer
    filterset_class = AlarmFilters
    newest_first = True

    @extend_schema(request=AcknowledgementSerializer)
    @action(["post"], detail=True)
    def acknowledge(self, request: Request, pk: str) -> Response:
        """Say that it is being dealt with. It stays active until its cause is gone."""
        with self.editing():
            alarm = self.get_object()
            if not self.rights.has(Role.OFFICER, alarm.warehouse_id):
                raise PermissionDenied("Acknowledging an alarm takes a safety officer.")
            comment = self.read_body(AcknowledgementSerializer)["comment"]
            services.acknowledge(alarm, self.rights.user, comment)
            return self.stored(alarm.pk)
