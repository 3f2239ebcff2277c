from tracking.models import Beacon, Installation
from warehouse.api.fields import plugin_settings
from warehouse.api.serializers import ModelSerializer
from warehouse.api.views import EditViewSet


class InstallationSerializer(ModelSerializer):
    settings = plugin_settings()

    class Meta:
        model = Installation
        fields = ["id", "warehouse", "name", "filter", "settings", "tag_height_m"]


class InstallationViewSet(EditViewSet):
    """A set of beacons, and the filter that turns their readings into positions."""

    queryset = Installation.objects.all()
    serializer_class = InstallationSerializer
    filterset_fields = ["name"]


class BeaconSerializer(ModelSerializer):
    class Meta:
        model = Beacon
        fields = ["id", "installation", "name", "x_m", "y_m", "z_m"]


class BeaconViewSet(EditViewSet):
    queryset = Beacon.objects.all()
    serializer_class = BeaconSerializer
    filterset_fields = ["installation"]
