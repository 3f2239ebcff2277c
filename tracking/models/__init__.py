from tracking.models.handling import Placing, Review, VehicleReport
from tracking.models.installations import Beacon, Installation
from tracking.models.layouts import LayoutAids, LayoutDraft
from tracking.models.samples import Calibration, Survey
from tracking.models.states import BeaconWatch, FilterState, JournalEntry, TagState
from tracking.models.tags import Tag, TagBinding
from tracking.models.trails import TagMove, TagStay, TrailBatch, TrailPiece

__all__ = [
    "Beacon",
    "BeaconWatch",
    "Calibration",
    "FilterState",
    "Installation",
    "JournalEntry",
    "LayoutAids",
    "LayoutDraft",
    "Placing",
    "Review",
    "Survey",
    "Tag",
    "TagBinding",
    "TagMove",
    "TagState",
    "TagStay",
    "TrailBatch",
    "TrailPiece",
    "VehicleReport",
]
