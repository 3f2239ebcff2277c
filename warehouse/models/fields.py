"""Model fields that state their limits."""

import math
from typing import Any

import shapely
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

MAX_COORDINATE_M = 10_000
MAX_CORNERS = 500


def validate_finite(value: float) -> None:
    if not math.isfinite(value):
        raise ValidationError("Enter a finite number.")


def validate_outline(corners: Any) -> None:
    def is_coordinate(value: Any) -> bool:
        return type(value) in (int, float) and abs(value) <= MAX_COORDINATE_M

    def is_corner(corner: Any) -> bool:
        return isinstance(corner, list) and len(corner) == 2 and all(map(is_coordinate, corner))

    if not isinstance(corners, list) or not 3 <= len(corners) <= MAX_CORNERS:
        raise ValidationError(f"An outline has 3 to {MAX_CORNERS} corners.")
    if not all(map(is_corner, corners)):
        raise ValidationError(f"A corner is an x and a y within {MAX_COORDINATE_M:,} m of zero.")
    if not shapely.Polygon(corners).is_valid:
        raise ValidationError("The outline crosses itself or encloses nothing.")


def number(name: str, least: float, most: float, **options: Any) -> models.FloatField[Any, Any]:
    limits: list[Any] = [validate_finite, MinValueValidator(least), MaxValueValidator(most)]
    return models.FloatField(name, validators=limits, **options)


def coordinate(name: str, **options: Any) -> models.FloatField[Any, Any]:
    return number(name, -MAX_COORDINATE_M, MAX_COORDINATE_M, **options)


def heading(name: str = "heading", **options: Any) -> models.FloatField[Any, Any]:
    options.setdefault("help_text", "Degrees anticlockwise from the x axis.")
    return number(name, -360, 360, **options)


def count(name: str, least: int, most: int, **options: Any) -> models.IntegerField[Any, Any]:
    limits = [MinValueValidator(least), MaxValueValidator(most)]
    return models.IntegerField(name, validators=limits, **options)


def amount(name: str, **options: Any) -> models.DecimalField[Any, Any]:
    """15 digits is the most that SQLite gives back exactly."""
    return models.DecimalField(
        name,
        max_digits=15,
        decimal_places=6,
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
        **options,
    )


def outline() -> models.JSONField[Any, Any]:
    return models.JSONField(validators=[validate_outline], help_text="The corners, in order.")
