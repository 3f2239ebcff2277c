from datetime import datetime

from django.db.models import QuerySet

from tracking.models import Tag, TagBinding
from warehouse.api.filters import Filters, TimeFilter
from warehouse.api.serializers import ModelSerializer
from warehouse.api.views import EditViewSet


class TagSerializer(ModelSerializer):
    class Meta:
        model = Tag
        fields = ["id", "warehouse", "name"]


class TagViewSet(EditViewSet):
    queryset = Tag.objects.all()
    serializer_class = TagSerializer
    filterset_fields = ["name"]


class TagBindingSerializer(ModelSerializer):
    class Meta:
        model = TagBinding
        fields = ["id", "tag", "pallet", "vehicle", "start", "end", "offset_m"]


class TagBindingFilters(Filters):
    at = TimeFilter(method="holding_at", help_text="Only those that hold at this time.")

    class Meta:
        model = TagBinding
        fields = ["tag", "pallet", "vehicle"]

    def holding_at(
        self, bindings: QuerySet[TagBinding], name: str, time: datetime
    ) -> QuerySet[TagBinding]:
        return bindings.filter(start__lte=time).exclude(end__lte=time)


class TagBindingViewSet(EditViewSet):
    """From `start` up to `end`, the tag's positions are those of one pallet or one vehicle."""

    queryset = TagBinding.objects.all()
    serializer_class = TagBindingSerializer
    filterset_class = TagBindingFilters
