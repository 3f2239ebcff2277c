"""The catalogue that every warehouse shares."""

from rest_framework import serializers

from warehouse.api.fields import Text
from warehouse.api.serializers import ModelSerializer
from warehouse.api.views import EditViewSet
from warehouse.models import HazardClass, Material


class HazardClassSerializer(ModelSerializer):
    class Meta:
        model = HazardClass
        fields = ["id", "code", "name", "parent"]


class HazardClassViewSet(EditViewSet):
    """Shared by every warehouse."""

    queryset = HazardClass.objects.all()
    serializer_class = HazardClassSerializer
    filterset_fields = ["code", "parent"]


class MaterialSerializer(ModelSerializer):
    hazards = serializers.ListField(child=Text(), required=False, help_text="Hazard class codes.")

    class Meta:
        model = Material
        fields = [
            "id",
            "name",
            "cas",
            "un_number",
            "state",
            "density_kg_per_l",
            "hazards",
            "harmless",
            "transport_classes",
            "storage_class",
            "packing_group",
            "h_codes",
            "model_labelled",
        ]


class MaterialViewSet(EditViewSet):
    """Shared by every warehouse. To edit one, be a safety officer wherever it is stored."""

    queryset = Material.objects.all()
    serializer_class = MaterialSerializer
    filterset_fields = ["cas", "un_number", "state", "harmless"]
