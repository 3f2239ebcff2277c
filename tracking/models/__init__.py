from tracking.models.installations import Beacon, Installation
from tracking.models.samples import Calibration, Survey
from tracking.models.states import FilterState, TagState
from tracking.models.tags import Tag, TagBinding

__all__ = [
    "Beacon",
    "Calibration",
    "FilterState",
    "Installation",
    "Survey",
    "Tag",
    "TagBinding",
    "TagState",
]
