"""Pages for surveys: each beacon's radio map, and where more points are needed."""

from typing import Any

import numpy as np

from tracking.commissioning.coverage import THIN_M, coverage, places_m
from tracking.commissioning.samples import import_survey
from tracking.filters.fingerprint.radio_map import LEAST_POINTS, build_radio_map
from tracking.models import Survey
from tracking.pages.samples import STATE, SamplePages
from tracking.sites import StoredSite
from warehouse.floor_plan import FloorPlan
from warehouse.pages.display import shown
from warehouse.pages.visit import Visit


def _report(visit: Visit, survey: Survey) -> dict[str, Any]:
    """Of this survey together with the applied ones: what the filter would be given."""
    stored, units = StoredSite(survey.installation), visit.units
    site = stored.build(trying=survey)
    if not len(site.survey):
        return {}
    radio, points_m = build_radio_map(site), places_m(site.survey)
    grid, heard = radio.grid, site.survey["beacon"]
    rows = {str(beacon.pk): row for row, beacon in enumerate(stored.beacons)}
    row = rows.get(visit.request.GET.get("beacon", ""), int(heard.min()))
    beacon, cells = stored.beacons[row], ((grid.x_m, grid.y_m), grid.cell_m)
    cover = coverage(points_m, grid, np.array(visit.warehouse.outline_m, float))

    levels_dbm = np.where(np.isnan(cover.gaps_m), np.nan, radio.levels_dbm[row])
    limits_dbm = float(np.nanmin(levels_dbm)) - 0.5, float(np.nanmax(levels_dbm)) + 0.5
    levels = FloorPlan(visit.warehouse)
    levels.heat(levels_dbm, *cells, limits_dbm, "Expected level (dBm)")
    levels.dots(own_m := places_m(site.survey[heard == row]), size=3.0)
    levels.mark(beacon.x_m, beacon.y_m, beacon.name)

    gaps, caption = FloorPlan(visit.warehouse), f"To the nearest point ({units.length_unit})"
    gaps.heat(cover.gaps_m * units.length(1), *cells, (0, units.length(2 * THIN_M)), caption)
    gaps.dots(points_m, size=3.0)
    if cover.thin_share:
        gaps.mark(*cover.thinnest_m, "Thinnest")
    return {
        "beacon": beacon,
        "beacons": stored.beacons,
        "heard_at": len(own_m),
        "points": len(points_m),
        "least_points": LEAST_POINTS,
        "unsurveyed": [
            b for b, known in zip(stored.beacons, radio.surveyed, strict=True) if not known
        ],
        "levels": levels.svg(f"The level to expect from beacon {beacon}"),
        "gaps": gaps.svg("The distance to the nearest surveyed point"),
        "thin_percent": int(np.ceil(100 * cover.thin_share)),
        "thin": shown(THIN_M, units, "_m"),
        "thinnest": ", ".join(shown(each, units, "_m") for each in cover.thinnest_m),
        "others": survey.installation.surveys.filter(applied=True).exclude(pk=survey.pk).count(),
    }


surveys = SamplePages(
    model=Survey,
    intro="Signal levels at known places, from which each beacon's radio map is made.",
    empty="There are none. Only hardware that measures signal strength, such as Wi-Fi or Bluetooth,"
    " needs one. Choose “Collect on the floor”, or upload a file with “Add survey”.",
    fields=["name"],
    columns=[STATE, "installation", "count"],
    related=["installation"],
    file_help="CSV or a workbook with the columns x, y, beacon and rssi.",
    importer=import_survey,
    report=_report,
)
