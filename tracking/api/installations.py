import math
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from tracking.models import Beacon, Installation
from tracking.wake_plan import plan_waking
from warehouse.api.fields import plugin_settings
from warehouse.api.serializers import ModelSerializer, StrictSerializer
from warehouse.api.views import EditViewSet


class InstallationSerializer(ModelSerializer):
    settings = plugin_settings()

    class Meta:
        model = Installation
        fields = [
            *("id", "warehouse", "name", "filter", "settings"),
            *("tag_height_m", "start_x_m", "start_y_m"),
        ]


class WakeQuerySerializer(StrictSerializer):
    horizon_s = serializers.FloatField(
        min_value=0, max_value=60, default=2.0, help_text="How far ahead to plan."
    )
    reach_m = serializers.FloatField(
        min_value=0,
        max_value=1000,
        default=20.0,
        help_text="Wake every beacon this near, on the floor plan, to where a tag may be.",
    )

    def to_internal_value(self, data: Any) -> Any:
        query = super().to_internal_value(data.dict())
        for name, values in data.lists():
            if len(values) > 1 or math.isnan(query[name]):
                raise serializers.ValidationError({name: ["Give one number."]})
        return query


class PathPointSerializer(serializers.Serializer[Any]):
    ahead_s = serializers.FloatField()
    x_m = serializers.FloatField()
    y_m = serializers.FloatField()
    radius_m = serializers.FloatField(help_text="How far the tag may have strayed from here.")


class TagPlanSerializer(serializers.Serializer[Any]):
    tag = serializers.IntegerField()
    lost = serializers.BooleanField(help_text="It has no current place, so every beacon wakes.")
    path = PathPointSerializer(many=True)
    beacons = serializers.ListField(
        child=serializers.IntegerField(), help_text="Those along its path; none if it is lost."
    )


class AwakeBeaconSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()


class WakeSetSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    beacons = AwakeBeaconSerializer(many=True, help_text="Those to keep awake.")
    asleep_count = serializers.IntegerField()
    tags = TagPlanSerializer(many=True)


class InstallationViewSet(EditViewSet):
    """A set of beacons, and the filter that turns their readings into positions."""

    queryset = Installation.objects.all()
    serializer_class = InstallationSerializer
    filterset_fields = ["name"]

    @extend_schema(parameters=[WakeQuerySerializer], responses=WakeSetSerializer)
    @action(detail=True, url_path="wake-set")
    def wake_set(self, request: Request, pk: str) -> Response:
        """Each tag's predicted path, and the beacons that must be awake to follow them all."""
        installation = self.get_object()
        query = WakeQuerySerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        return Response(WakeSetSerializer(plan_waking(installation, **query.validated_data)).data)


class BeaconSerializer(ModelSerializer):
    class Meta:
        model = Beacon
        fields = [
            *("id", "installation", "name", "x_m", "y_m", "z_m"),
            *("technology", "period_s", "room"),
        ]


class BeaconViewSet(EditViewSet):
    queryset = Beacon.objects.all()
    serializer_class = BeaconSerializer
    filterset_fields = ["installation"]
