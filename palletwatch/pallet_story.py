"""A pallet's page, which draws on every app."""

from dataclasses import replace

from compliance.pages.alarms import alarms_of, happenings_of
from warehouse.models import Pallet
from warehouse.pages import pallets
from warehouse.pages.display import Computed, Panel, facts, shown
from warehouse.pages.model_pages import Facts
from warehouse.pages.places import tags_panel, track_panel, whereabouts_facts
from warehouse.pages.timeline import timeline
from warehouse.pages.visit import Visit


def _story(visit: Visit, pallet: Pallet) -> list[Panel | Facts]:
    def size(pallet: Pallet) -> str:
        sides_m = filter(None, (pallet.length_m, pallet.width_m, pallet.height_m))
        return " by ".join(shown(side_m, visit.units, "side_m") for side_m in sides_m)

    heading, where = whereabouts_facts(visit, pallet)
    last = "departed_at" if pallet.departed_at else Computed("Size", size)
    track = track_panel(visit, pallet)
    return [
        (heading, [*where, *facts(pallet, [last], visit.units)]),
        pallets.contents_panel(visit, pallet),
        alarms_of(visit, pallet),
        tags_panel(visit, pallet),
        timeline(visit, pallet, happenings_of),
        *([track] if track.rows else []),
    ]


pages = replace(pallets.pallets, sections=_story, only_sections=True)
