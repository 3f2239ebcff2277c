from tracking.models.installations import Beacon, Installation
from tracking.models.samples import Calibration, Survey
from tracking.models.states import BeaconWatch, FilterState, TagState
from tracking.models.tags import Tag, TagBinding

__all__ = [
    "Beacon",
    "BeaconWatch",
    "Calibration",
    "FilterState",
    "Installation",
    "Survey",
    "Tag",
    "TagBinding",
    "TagState",
]
