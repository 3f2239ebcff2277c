from tracking.models.handling import Placing, Review, VehicleReport
from tracking.models.installations import Beacon, Installation
from tracking.models.layouts import LayoutAids, LayoutDraft
from tracking.models.samples import Calibration, Survey
from tracking.models.states import BeaconWatch, FilterState, TagState
from tracking.models.tags import Tag, TagBinding
from tracking.models.trails import TagMove, TagStay, TrailPiece

__all__ = [
    "Beacon",
    "BeaconWatch",
    "Calibration",
    "FilterState",
    "Installation",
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
    "TrailPiece",
    "VehicleReport",
]
