"""The building: warehouses, zones, walls, racks and slots."""

from warehouse.api import fields
from warehouse.api.serializers import ModelSerializer
from warehouse.api.views import EditViewSet
from warehouse.models import Rack, Slot, Wall, Warehouse, Zone


class WarehouseSerializer(ModelSerializer):
    outline_m = fields.outline()

    class Meta:
        model = Warehouse
        fields = [
            "id",
            "name",
            "outline_m",
            "ceiling_m",
            "units",
            "time_zone",
            "sprinklered",
            "on_delay_s",
            "off_delay_s",
            "escalate_after_s",
            "stale_after_s",
        ]


class WarehouseViewSet(EditViewSet):
    """A new warehouse starts with the baseline rules."""

    queryset = Warehouse.objects.all()
    serializer_class = WarehouseSerializer
    filterset_fields = ["name"]


class ZoneSerializer(ModelSerializer):
    outline_m = fields.outline()

    class Meta:
        model = Zone
        fields = ["id", "warehouse", "name", "kind", "outline_m", "storey"]


class ZoneViewSet(EditViewSet):
    queryset = Zone.objects.all()
    serializer_class = ZoneSerializer
    filterset_fields = ["kind"]


class WallSerializer(ModelSerializer):
    class Meta:
        model = Wall
        fields = [
            "id",
            "warehouse",
            "name",
            "x1_m",
            "y1_m",
            "x2_m",
            "y2_m",
            "height_m",
            "noncombustible",
        ]


class WallViewSet(EditViewSet):
    queryset = Wall.objects.all()
    serializer_class = WallSerializer
    filterset_fields = ["name"]


class RackSerializer(ModelSerializer):
    class Meta:
        model = Rack
        fields = [
            "id",
            "warehouse",
            "name",
            "x_m",
            "y_m",
            "heading_deg",
            "bays",
            "bay_width_m",
            "depth_m",
            "levels",
            "level_height_m",
            "slot_pattern",
        ]


class RackViewSet(EditViewSet):
    """A rack's slots are made, moved and removed with it."""

    queryset = Rack.objects.all()
    serializer_class = RackSerializer
    filterset_fields = ["name"]


class SlotSerializer(ModelSerializer):
    class Meta:
        model = Slot
        fields = [
            "id",
            "warehouse",
            "name",
            "rack",
            "bay",
            "level",
            "x_m",
            "y_m",
            "z_m",
            "length_m",
            "width_m",
            "heading_deg",
        ]


class SlotViewSet(EditViewSet):
    """Slots on the floor are edited here; those of a rack follow from the rack."""

    queryset = Slot.objects.all()
    serializer_class = SlotSerializer
    filterset_fields = ["rack", "bay", "level"]
