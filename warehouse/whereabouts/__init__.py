"""Changing where things are: by a person's word, or by a tag's."""

from warehouse.whereabouts.placing import (
    forget,
    of_pallets,
    put_all,
    put_at,
    put_in_slot,
    put_on_vehicle,
    refresh,
)
from warehouse.whereabouts.sightings import Sighting, record_sightings

__all__ = [
    "Sighting",
    "forget",
    "of_pallets",
    "put_all",
    "put_at",
    "put_in_slot",
    "put_on_vehicle",
    "record_sightings",
    "refresh",
]
