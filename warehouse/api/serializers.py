"""The bases of every serializer. A field that would be dropped unread is an error instead."""

from typing import Any

from django.db import models
from rest_framework import serializers

from warehouse.api import fields


class StrictSerializer(serializers.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict):
            faults = {
                name: ["This field is read-only." if name in self.fields else "No such field."]
                for name in data
                if name not in self.fields or self.fields[name].read_only
            }
            if faults:
                raise serializers.ValidationError(faults)
        return super().to_internal_value(data)


class ModelSerializer(StrictSerializer, serializers.ModelSerializer[Any]):
    serializer_related_field = fields.Reference
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.BooleanField: fields.Flag,
        models.CharField: fields.Text,
        models.DateTimeField: fields.Time,
        models.DecimalField: fields.Amount,
        models.FloatField: fields.Number,
        models.IntegerField: fields.Integer,
    }

    def create(self, validated_data: dict[str, Any]) -> Any:
        model: Any = self.Meta.model
        thing = model(**validated_data)
        self.context["view"].require_edit(thing)
        thing.save()
        return thing
