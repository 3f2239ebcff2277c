"""Fields that take only their own JSON type: `true` is not pallet 1, nor "nan" a length."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from warehouse.errors import InputError

MAX_ID = 2**63 - 1
FIRST_YEAR, LAST_YEAR = 1970, 2199


def parse_time(text: Any) -> datetime:
    """A time without an offset is refused: taking local time for UTC would be hours out."""
    try:
        time = datetime.fromisoformat(text)
    except (TypeError, ValueError):
        time = None
    if time is None or time.tzinfo is None or not FIRST_YEAR <= time.year <= LAST_YEAR:
        raise InputError(
            f"Give a time from {FIRST_YEAR} to {LAST_YEAR} with its offset,"
            " such as 2030-01-31T08:00:00Z."
        )
    return time


class Text(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return super().to_internal_value(data)


class Number(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if type(data) not in (int, float):
            self.fail("invalid")
        return super().to_internal_value(data)


class Integer(serializers.IntegerField):
    def to_internal_value(self, data: Any) -> int:
        if type(data) not in (int, float):
            self.fail("invalid")
        return super().to_internal_value(data)


class Flag(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid")
        return data


class Amount(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(normalize_output=True, **options)


class Time(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        try:
            return self.enforce_timezone(parse_time(value))
        except InputError as error:
            raise serializers.ValidationError(str(error)) from error


class Reference(serializers.PrimaryKeyRelatedField[Any]):
    """The id of something that the caller may see. Anything else reads as not existing."""

    def get_queryset(self) -> QuerySet[Any]:
        assert self.queryset is not None
        return self.context["view"].rights.visible(self.queryset.model)

    def to_internal_value(self, data: Any) -> Any:
        if type(data) is not int:
            self.fail("incorrect_type", data_type=type(data).__name__)
        if not 0 < data <= MAX_ID:
            self.fail("does_not_exist", pk_value=data)
        return super().to_internal_value(data)


def outline() -> serializers.ListField:
    corner = serializers.ListField(child=Number(), min_length=2, max_length=2)
    return serializers.ListField(child=corner, min_length=3, help_text="The corners, as [x, y].")


def plugin_settings() -> serializers.DictField:
    return serializers.DictField(
        required=False, help_text="Replaced as a whole: what is left out takes its default."
    )
