from compliance.models import Rule
from warehouse.api.fields import plugin_settings
from warehouse.api.serializers import ModelSerializer
from warehouse.api.views import EditViewSet


class RuleSerializer(ModelSerializer):
    settings = plugin_settings()

    class Meta:
        model = Rule
        fields = ["id", "warehouse", "name", "plugin", "settings", "citation", "enabled", "pack"]


class RuleViewSet(EditViewSet):
    """Storage rules. The warehouse is judged again after each change."""

    queryset = Rule.objects.all()
    serializer_class = RuleSerializer
    filterset_fields = ["plugin", "enabled", "pack"]
