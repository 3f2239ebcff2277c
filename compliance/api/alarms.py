from collections.abc import Callable
from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from compliance import services
from compliance.groups import grouped, with_people
from compliance.models import Alarm, AlarmNote
from compliance.models.alarms import IN_STATE
from warehouse.api.fields import MAX_ID, Flag, Integer, Text
from warehouse.api.filters import Filters, FlagFilter, IdFilter, TimeFilter
from warehouse.api.serializers import ModelSerializer, StrictSerializer
from warehouse.api.views import ReadViewSet
from warehouse.audit.context import MAX_REASON_CHARS
from warehouse.models import Role

MAX_GROUPS = 1000


class NoteSerializer(ModelSerializer):
    author = serializers.CharField()

    class Meta:
        model = AlarmNote
        fields = ["written_at", "author", "text"]


class AlarmSerializer(ModelSerializer):
    state = serializers.ChoiceField(Alarm.State.choices)
    rule = serializers.IntegerField(source="rule_id", allow_null=True)
    pallets = serializers.ListField(child=serializers.CharField(), help_text="Their codes.")
    measured = serializers.SerializerMethodField(help_text="An exact decimal, in `unit`.")
    limit = serializers.SerializerMethodField(help_text="An exact decimal, in `unit`.")
    acknowledged_by = serializers.CharField(allow_null=True)
    assigned_to = serializers.CharField(source="assigned_to.username", allow_null=True)
    exemption = serializers.IntegerField(source="exemption_id", allow_null=True)
    notes = NoteSerializer(many=True)

    class Meta:
        model = Alarm
        fields = [
            "id",
            "warehouse",
            "group",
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
            *("recurrences", "escalated_at", "shelved_until", "shelved_because", "exemption"),
            *("assigned_to", "corrective_action", "notes"),
        ]

    def get_measured(self, alarm: Alarm) -> str | None:
        return alarm.measured or None

    def get_limit(self, alarm: Alarm) -> str | None:
        return alarm.limit or None


class GroupSerializer(serializers.Serializer[Any]):
    group = serializers.CharField(source="lead.group")
    warehouse = serializers.IntegerField(source="lead.warehouse_id")
    pallet = serializers.CharField(source="lead.cause", help_text="Empty if no one pallet is.")
    status = serializers.ChoiceField(Alarm.Status.choices, source="lead.status")
    message = serializers.CharField(source="lead.message")
    alarms = serializers.ListField(source="ids", child=serializers.IntegerField())
    states = serializers.DictField(child=serializers.IntegerField())
    escalated = serializers.BooleanField()


class GroupsSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField(help_text=f"At most {MAX_GROUPS} of them are listed.")
    results = GroupSerializer(many=True)


class ActionSerializer(StrictSerializer):
    whole_group = Flag(default=False, help_text="Every outstanding alarm of its group.")
    up_to = Integer(
        min_value=1, max_value=MAX_ID, required=False, help_text="Leave out alarms with later ids."
    )


class AcknowledgementSerializer(ActionSerializer):
    comment = Text(max_length=MAX_REASON_CHARS)


class ShelvingSerializer(ActionSerializer):
    minutes = Integer(min_value=1, max_value=services.MAX_SHELVED_MINUTES)
    reason = Text(max_length=MAX_REASON_CHARS)


class AssignmentSerializer(ActionSerializer):
    user = Text(allow_null=True, help_text="A user name, or null for nobody.")


class TextSerializer(ActionSerializer):
    text = Text(max_length=MAX_REASON_CHARS)


class AlarmFilters(Filters):
    state = django_filters.ChoiceFilter(choices=Alarm.State.choices, method="in_state")
    active = FlagFilter("cleared_at", "isnull", help_text="Not cleared, acknowledged or not.")
    assigned_to = django_filters.CharFilter("assigned_to__username")
    rule = IdFilter("rule_id")
    since = TimeFilter("opened_at", "gte")
    until = TimeFilter("opened_at", "lt")

    class Meta:
        model = Alarm
        fields = ["status", "kind", "group"]

    def in_state(self, alarms: QuerySet[Alarm], name: str, state: str) -> QuerySet[Alarm]:
        return alarms.filter(IN_STATE[state])


class AlarmViewSet(ReadViewSet):
    """Newest first. See the warehouse's `status` before taking an empty list for all clear."""

    queryset = with_people().prefetch_related("notes__author")
    serializer_class = AlarmSerializer
    filterset_class = AlarmFilters
    newest_first = True

    @extend_schema(request=AcknowledgementSerializer)
    @action(["post"], detail=True)
    def acknowledge(self, request: Request, pk: str) -> Response:
        """Say that it is being dealt with. It stays active until its cause is gone."""
        user = self.rights.user
        return self._handle(
            AcknowledgementSerializer,
            lambda alarm, comment: services.acknowledge(alarm, user, comment),
        )

    @extend_schema(request=ShelvingSerializer)
    @action(["post"], detail=True)
    def shelve(self, request: Request, pk: str) -> Response:
        """Keep it quiet for a time. It comes back by itself, and sooner if it worsens."""
        return self._handle(ShelvingSerializer, services.shelve)

    @extend_schema(request=ActionSerializer)
    @action(["post"], detail=True)
    def unshelve(self, request: Request, pk: str) -> Response:
        """Bring it back now, unacknowledged."""
        return self._handle(ActionSerializer, services.unshelve)

    @extend_schema(request=AssignmentSerializer)
    @action(["post"], detail=True)
    def assign(self, request: Request, pk: str) -> Response:
        """Give it to a safety officer or administrator of its warehouse."""
        return self._handle(AssignmentSerializer, _assign)

    @extend_schema(request=TextSerializer)
    @action(["post"], detail=True)
    def note(self, request: Request, pk: str) -> Response:
        """Add a note."""
        user = self.rights.user
        return self._handle(
            TextSerializer, lambda alarm, text: services.add_note(alarm, user, text)
        )

    @extend_schema(request=TextSerializer)
    @action(["post"], detail=True)
    def correct(self, request: Request, pk: str) -> Response:
        """Record the corrective action, in place of any earlier one."""
        return self._handle(TextSerializer, services.record_correction)

    @extend_schema(responses=GroupsSerializer, filters=True)
    @action(["get"], detail=False)
    def groups(self, request: Request) -> Response:
        """What is active or awaits acknowledgement, by cause. The most urgent come first."""
        alarms = self.filter_queryset(self.visible(Alarm.objects.outstanding()))
        groups, count = grouped(alarms, MAX_GROUPS)
        return Response(GroupsSerializer({"count": count, "results": groups}).data)

    def _handle(self, shape: type[ActionSerializer], act: Callable[..., None]) -> Response:
        with self.editing():
            alarm = self.get_object()
            if not self.rights.has(Role.OFFICER, alarm.warehouse_id):
                raise PermissionDenied("Handling an alarm takes a safety officer.")
            body = self.read_body(shape)
            reach = {"whole_group": body.pop("whole_group"), "up_to": body.pop("up_to", None)}
            services.handle(alarm, lambda member: act(member, **body), **reach)
            return self.stored(alarm.pk)


def _assign(alarm: Alarm, user: str | None) -> None:
    person = services.assignable(alarm.warehouse_id).filter(username=user).first()
    if user and not person:
        raise ValidationError({"user": ["No safety officer of the warehouse has this user name."]})
    services.assign(alarm, person)
