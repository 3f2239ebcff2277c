"""What the database knows of an installation, as the `Site` that its filters are given."""

import hashlib
import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from tracking.commissioning.comparison import LINE
from tracking.contract import CALIBRATION, SURVEY, Floats, Records, Site
from tracking.models import Calibration, Installation, Survey
from warehouse.models import Warehouse

ULTRASOUND = "ultrasound"


class StoredSite:
    """`digest` changes with anything that a filter was told, and costs less than `build`."""

    def __init__(self, installation: Installation) -> None:
        self.installation = installation
        self.beacons = list(installation.beacons.order_by("pk"))
        self.beacon_rows = {beacon.name.casefold(): row for row, beacon in enumerate(self.beacons)}
        self.beacon_ids = {beacon.name.casefold(): beacon.pk for beacon in self.beacons}
        self._walls_m, self._racks_m = obstacles_m(installation.warehouse)
        self._surveys = installation.surveys.filter(applied=True).order_by("pk")
        self._calibration = installation.calibrations.filter(applied=True).defer("samples").first()
        facts = (
            [(b.name, b.x_m, b.y_m, b.z_m, b.period_s, b.technology, b.room) for b in self.beacons],
            (self._walls_m.tolist(), self._racks_m.tolist(), installation.warehouse.outline_m),
            (installation.tag_height_m, installation.start_m),
            (installation.filter, sorted(installation.settings.items())),
            list(self._surveys.values_list("digest")),
            self._calibration and (self._calibration.digest, self._calibration.model),
        )
        self.digest = hashlib.sha256(repr(facts).encode()).hexdigest()

    def corrected(self, readings: Records) -> Records:
        """READING rows as the filters are to see them."""
        if self._calibration is None or is_left_to_filter(self._calibration, self.installation):
            return readings
        return self._calibration.line.correct(readings)

    def build(self, trying: Survey | None = None) -> Site:
        """`trying` is a survey to count as applied."""
        return Site(
            beacons_m=np.array([(b.x_m, b.y_m, b.z_m) for b in self.beacons], float).reshape(-1, 3),
            tag_height_m=self.installation.tag_height_m,
            outline_m=np.array(self.installation.warehouse.outline_m, float),
            walls_m=np.ascontiguousarray(self._walls_m[:, :4]),
            start_m=self.installation.start_m,
            obstacles_m=np.vstack([self._walls_m, self._racks_m]),
            survey=self.survey_records({*self._surveys, trying} if trying else self._surveys),
            calibration=self._samples_for_filter(),
            periods_s=tuple(beacon.period_s or math.nan for beacon in self.beacons),
            technologies=tuple(beacon.technology.casefold() for beacon in self.beacons),
            rooms=tuple(beacon.room for beacon in self.beacons),
        )

    def survey_records(self, surveys: Iterable[Survey]) -> Records:
        samples = [
            (x_m, y_m, row, rssi_dbm)
            for survey in sorted(surveys, key=lambda each: each.pk)
            for x_m, y_m, beacon, rssi_dbm in survey.samples
            if (row := self.beacon_rows.get(beacon.casefold())) is not None
        ]
        return np.array(samples, SURVEY)

    def _samples_for_filter(self) -> Records:
        if self._calibration and is_left_to_filter(self._calibration, self.installation):
            return self._calibration.records()
        return np.empty(0, CALIBRATION)


def is_left_to_filter(calibration: Calibration, installation: Installation) -> bool:
    """A range is corrected once: by the ultrasound filter's own model, or else by the line."""
    return calibration.model != LINE and installation.filter == ULTRASOUND


def obstacles_m(warehouse: Warehouse) -> tuple[Floats, Floats]:
    """The walls and the faces of the racks, each as rows of x1, y1, x2, y2 and height."""
    walls = [
        (wall.x1_m, wall.y1_m, wall.x2_m, wall.y2_m, wall.height_m or warehouse.ceiling_m)
        for wall in warehouse.walls.all()
    ]
    faces = [
        (*start, *end, rack.levels * rack.level_height_m)
        for rack in warehouse.racks.all()
        for start, end in pairwise([*rack.outline_m, rack.outline_m[0]])
    ]
    return np.array(walls, float).reshape(-1, 5), np.array(faces, float).reshape(-1, 5)
