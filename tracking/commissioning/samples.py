"""Making surveys and calibrations from files and from readings, and putting them to use."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from django.db import transaction

from tracking.commissioning.comparison import LABELS, LINE, NONE, models_for
from tracking.models import Beacon, Calibration, Installation, Survey
from tracking.recordings.columns import Upload
from tracking.recordings.site_files import read_calibration, read_survey
from tracking.sites import ULTRASOUND
from warehouse.errors import InputError
from warehouse.locks import Lock, hold

Heard = Sequence[tuple[Beacon, float]]  # each with its range in m, or its level in dBm
Place = tuple[float, float, float]


def import_calibration(
    installation: Installation, name: str, upload: Upload, notes: list[str]
) -> Calibration:
    samples = [
        [distance_m, None if math.isnan(angle_deg) else angle_deg, range_m]
        for distance_m, angle_deg, range_m in read_calibration(upload, notes).tolist()
    ]
    return Calibration.objects.create(
        installation=installation, name=name, samples=samples, applied=False
    )


def import_survey(
    installation: Installation, name: str, upload: Upload, notes: list[str]
) -> Survey:
    names = list(installation.beacons.values_list("name", flat=True))
    rows = read_survey(upload, {each: row for row, each in enumerate(names)}, notes)
    if not len(rows):
        raise InputError(" ".join([f"No row holds a level of a beacon of {installation}.", *notes]))
    floor = shapely.Polygon(installation.warehouse.outline_m)
    if outside := int(np.sum(~shapely.intersects_xy(floor, rows["x_m"], rows["y_m"]))):
        notes.append(f"{outside:,} samples lie outside the warehouse. Check the unit and origin.")
    samples = [[x_m, y_m, names[row], rssi_dbm] for x_m, y_m, row, rssi_dbm in rows.tolist()]
    return Survey.objects.create(
        installation=installation, name=name, samples=samples, applied=False
    )


def add_levels(installation: Installation, name: str, place_m: Place, heard: Heard) -> Survey:
    samples = [[*place_m[:2], beacon.name, rssi_dbm] for beacon, rssi_dbm in heard]
    survey: Survey = _extend(Survey, installation, name, samples)
    return survey


def add_ranges(installation: Installation, name: str, place_m: Place, heard: Heard) -> Calibration:
    """A beacon's axis is taken to be upright, as the ultrasound filter takes it."""
    samples = []
    for beacon, range_m in heard:
        flat_m, rise_m = math.dist(place_m[:2], (beacon.x_m, beacon.y_m)), beacon.z_m - place_m[2]
        angle_deg = math.degrees(math.atan2(flat_m, abs(rise_m)))
        samples.append([math.hypot(flat_m, rise_m), angle_deg, range_m])
    calibration: Calibration = _extend(Calibration, installation, name, samples)
    return calibration


@transaction.atomic
def _extend(model: Any, installation: Installation, name: str, samples: list[Any]) -> Any:
    hold(Lock.AUDIT)  # two people may be collecting into one set
    found = model.objects.filter(installation=installation, name__iexact=name).first()
    if found and found.applied:
        raise InputError(f"{found} is applied. Withdraw it first, or collect under another name.")
    found = found or model(installation=installation, name=name, samples=[], applied=False)
    found.samples += samples
    found.save()
    return found


@transaction.atomic
def discard_last(samples: Survey | Calibration, count: int, digest: str) -> None:
    """Take back the newest `count`, if the set still has the digest that they gave it."""
    hold(Lock.AUDIT)
    samples.refresh_from_db()
    if samples.applied or samples.digest != digest:
        raise InputError(f"{samples} has changed since that point, so nothing was discarded.")
    del samples.samples[-count:]
    if samples.samples:
        samples.save()
    else:
        samples.delete()


def applicable_models(calibration: Calibration) -> list[str]:
    if calibration.installation.filter != ULTRASOUND:
        return [LINE]
    return [model for model in models_for(calibration.records()) if model != NONE]


@transaction.atomic
def apply_calibration(calibration: Calibration, model: str) -> Calibration | None:
    """Returns the calibration that it takes the place of."""
    hold(Lock.AUDIT)
    installation = calibration.installation
    if model not in (allowed := applicable_models(calibration)):
        raise InputError(f"Choose from: {'; '.join(LABELS[each] for each in allowed)}.")
    former = installation.calibrations.filter(applied=True).exclude(pk=calibration.pk).first()
    if former:
        set_applied(former, False)
    if model != LINE:
        installation.settings = {**installation.settings, "model": model}
        installation.save()
    calibration.model = model
    set_applied(calibration, True)
    return former


def set_applied(samples: Survey | Calibration, applied: bool) -> None:
    samples.applied = applied
    samples.save()
