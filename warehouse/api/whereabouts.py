"""Where pallets and vehicles are, and have been."""

from django.utils import timezone
from rest_framework import serializers

from warehouse.api.filters import Filters, IdFilter, TimeFilter
from warehouse.api.serializers import ModelSerializer
from warehouse.api.views import ReadViewSet
from warehouse.models import PastWhereabouts, Whereabouts

_POSITION = ["source", "x_m", "y_m", "z_m", "radius95_m", "heading_deg", "observed_at"]


class WhereaboutsSerializer(ModelSerializer):
    age_s = serializers.SerializerMethodField()
    stale = serializers.BooleanField(
        source="is_stale", help_text="Its tag has been silent for longer than the silence limit."
    )

    class Meta:
        model = Whereabouts
        fields = [
            "id",
            "warehouse",
            "pallet",
            "vehicle",
            "slot",
            "carrier",
            *_POSITION,
            "age_s",
            "stale",
        ]

    def get_age_s(self, where: Whereabouts) -> float:
        return round(max(0, (timezone.now() - where.observed_at).total_seconds()), 3)


class WhereaboutsFilters(Filters):
    class Meta:
        model = Whereabouts
        fields = ["pallet", "vehicle", "slot", "carrier", "source"]


class WhereaboutsViewSet(ReadViewSet):
    """The latest place of each pallet and vehicle that has one."""

    queryset = Whereabouts.objects.select_related("warehouse")
    serializer_class = WhereaboutsSerializer
    filterset_class = WhereaboutsFilters


class PastWhereaboutsSerializer(ModelSerializer):
    warehouse = serializers.IntegerField(source="warehouse_id")
    pallet = serializers.IntegerField(source="pallet_id", allow_null=True)
    vehicle = serializers.IntegerField(source="vehicle_id", allow_null=True)

    class Meta:
        model = PastWhereabouts
        fields = ["id", "warehouse", "pallet", "vehicle", "name", "place_name", *_POSITION]


class PastWhereaboutsFilters(Filters):
    pallet = IdFilter("pallet_id")
    vehicle = IdFilter("vehicle_id")
    since = TimeFilter("observed_at", "gte")
    until = TimeFilter("observed_at", "lt")

    class Meta:
        model = PastWhereabouts
        fields = ["source"]


class PastWhereaboutsViewSet(ReadViewSet):
    """Newest first. Each entry holds until the next one for its pallet or vehicle."""

    queryset = PastWhereabouts.objects.all()
    serializer_class = PastWhereaboutsSerializer
    filterset_class = PastWhereaboutsFilters
    newest_first = True
