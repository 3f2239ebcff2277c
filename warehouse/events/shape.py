"""An event as JSON, the same in the API and in a webhook."""

from rest_framework import serializers

from warehouse.models import StockEvent


class StockEventSerializer(serializers.Serializer[StockEvent]):
    sequence = serializers.IntegerField(help_text="The last one that you handled is your cursor.")
    uid = serializers.UUIDField(help_text="EPCIS gives it as `eventID`.")
    kind = serializers.CharField(help_text="storage, retrieval or retraction.")
    occurred_at = serializers.DateTimeField()
    recorded_at = serializers.DateTimeField()
    warehouse = serializers.IntegerField(source="warehouse_id")
    pallet = serializers.IntegerField(source="pallet_id")
    pallet_code = serializers.CharField()
    slot = serializers.IntegerField(source="slot_id", allow_null=True, help_text="Null: the floor.")
    slot_name = serializers.CharField()
    vehicle = serializers.IntegerField(source="vehicle_id", allow_null=True)
    vehicle_name = serializers.CharField()
    x_m = serializers.FloatField(allow_null=True)
    y_m = serializers.FloatField(allow_null=True)
    z_m = serializers.FloatField(allow_null=True)
    source = serializers.CharField(help_text="Whose word it is.")  # type: ignore[assignment]
    confidence = serializers.FloatField(help_text="From 0 to 1.")
    corrects = serializers.IntegerField(
        source="corrects_id", allow_null=True, help_text="The sequence of the event that it voids."
    )
