"""The steps of setting up a warehouse. Each is read from the data, so none is ticked by hand."""

from typing import NamedTuple

from django.db.models import Q
from django.http import HttpResponse
from django.template.defaultfilters import pluralize

from compliance.judge.gaps import has_unjudged_edits
from hardware.models import Connection
from palletwatch import health
from tracking.models import Beacon, TagBinding
from warehouse.models import Material, Role, Source
from warehouse.pages.display import url_of
from warehouse.pages.visit import Visit

MAX_NAMED_MATERIALS = 10


class Step(NamedTuple):
    title: str
    is_done: bool
    text: str  # how things stand, or what to do
    links: list[tuple[str, str]]  # label and address
    role: Role = Role.OFFICER  # who can do it
    is_optional: bool = False


def show(visit: Visit) -> HttpResponse:
    paths = [
        ("From a spreadsheet", "This is all that a site without hardware needs.", by_sheet(visit)),
        ("With tracking hardware", "Optional. Tags keep places up to date.", by_hardware(visit)),
    ]
    return visit.render(
        "pages/checklist.html",
        title=f"Set up {visit.warehouse}",
        paths=[
            (heading, intro, [(step, visit.has(step.role)) for step in steps], _next(steps))
            for heading, intro, steps in paths
        ],
    )


def _next(steps: list[Step]) -> Step | None:
    return next((step for step in steps if not (step.is_done or step.is_optional)), None)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{pluralize(number)}"


def by_sheet(visit: Visit) -> list[Step]:
    here = visit.warehouse.pallets.filter(departed_at=None)
    pallets, unplaced = here.count(), here.filter(whereabouts__x_m=None).count()
    schedules = visit.warehouse.report_schedules.filter(enabled=True).count()
    return [
        Step(
            "Enter the stock",
            pallets > 0,
            f"{_count(pallets, 'pallet')} in the warehouse."
            if pallets
            else "There are no pallets, so nothing is being checked.",
            [
                ("Import a sheet", visit.url("inventory-import")),
                ("Add one pallet", visit.url("pallet-add")),
            ],
        ),
        Step(
            "Give every pallet a place",
            pallets > 0 and not unplaced,
            f"{_count(unplaced, 'pallet')} with no place. Use Move on the page of each."
            if unplaced
            else "Distances are measured between places: a slot, or x and y.",
            [("Pallets with no place", f"{visit.url('pallet-list')}?presence=unplaced")]
            * bool(unplaced),
        ),
        _hazards(visit),
        _rules(visit),
        _alarms(visit, pallets),
        Step(
            "Keep reports for an inspector",
            schedules > 0,
            f"{_count(schedules, 'schedule')} switched on."
            if schedules
            else "Download a PDF at any time, or have one kept each day, week or month.",
            [("Reports", visit.url("reports")), ("Schedules", visit.url("reportschedule-list"))],
            is_optional=True,
        ),
    ]


def _hazards(visit: Visit) -> Step:
    held = Material.objects.filter(
        lines__pallet__warehouse=visit.warehouse, lines__pallet__departed_at=None
    )
    doubtful = held.filter(Q(hazards=[], harmless=False) | Q(model_labelled=True)).distinct()
    count = doubtful.count()
    return Step(
        "Give every material its hazards",
        held.exists() and not count,
        f"{_count(count, 'material')} to check against the safety data sheet."
        if count
        else "Rules go by hazard class. A material with none counts as unknown, not as harmless.",
        [(each.name, url_of(each)) for each in doubtful[:MAX_NAMED_MATERIALS]],
    )


def _rules(visit: Visit) -> Step:
    packs = list(visit.warehouse.rules.filter(enabled=True).values_list("pack", flat=True))
    is_baseline = set(packs) == {"baseline"}
    text = f"{_count(len(packs), 'rule')} switched on."
    if is_baseline:
        text += " The baseline is site policy: add a pack to be checked against a fire code."
    return Step(
        "Choose the rules",
        bool(packs) and not is_baseline,
        text,
        [("Rule packs", visit.url("pack-list")), ("Storage rules", visit.url("rule-list"))],
        is_optional=is_baseline,
    )


def _alarms(visit: Visit, pallets: int) -> Step:
    # Asked first, since a judge that catches up meanwhile has written its alarms by then.
    is_behind = has_unjudged_edits(visit.warehouse.pk)
    links = [("Alarms", visit.url("alarm-list"))]
    if active := visit.warehouse.alarms.active().count():
        text = f"{_count(active, 'alarm')} not cleared. Each says why, and what would put it right."
    elif ended := visit.warehouse.alarms.outstanding().count():
        text = f"{_count(ended, 'ended alarm')} to acknowledge."
    elif not pallets:
        text, links = "Alarms open here once there is stock to check.", []
    elif is_behind:
        text = "The latest changes are still being checked. Reload in a moment."
    elif problems := health.problems([visit.warehouse.pk]):
        text, links = (
            f"Alarms may be missing. {problems[0].text}",
            [("Health", visit.url("health"))],
        )
    else:
        return Step("Put right what is wrong", True, "No alarm is active.", links)
    return Step("Put right what is wrong", False, text, links)


def by_hardware(visit: Visit) -> list[Step]:
    hall = visit.warehouse
    parts = hall.slots.count() + hall.zones.count() + hall.walls.count()
    beacons = Beacon.objects.filter(installation__warehouse=hall).count()
    connections = Connection.objects.filter(installation__warehouse=hall, enabled=True)
    heard, tags = connections.filter(state__heard_at__isnull=False).count(), hall.tags.count()
    bound = TagBinding.objects.filter(tag__warehouse=hall, end=None).count()
    located = hall.whereabouts.filter(source=Source.TAG).count()
    editor = [("Layout editor", visit.url("layout-editor"))]
    return [
        Step(
            "Draw the floor",
            parts > 0,
            "Walls, zones and racks, over a picture of the plan if you have one.",
            editor,
            Role.ADMINISTRATOR,
            is_optional=True,
        ),
        Step(
            "Place the beacons",
            beacons > 0,
            f"{_count(beacons, 'beacon')} placed."
            if beacons
            else "Say where each one hangs. A system that sends finished positions needs none.",
            editor,
            Role.ADMINISTRATOR,
            is_optional=located > 0,
        ),
        Step(
            "Connect the hardware",
            heard > 0,
            f"{heard:,} of {_count(connections.count(), 'connection')} heard from."
            if connections.exists()
            else "By serial port, MQTT or HTTP. It is done when data arrives.",
            [("Connections", visit.url("connection-list"))],
            Role.ADMINISTRATOR,
        ),
        Step(
            "Adopt the tags",
            tags > 0,
            f"{_count(tags, 'tag')} known." if tags else "A tag is listed once it is heard.",
            [("Unknown devices", visit.url("stranger-list")), ("Tags", visit.url("tag-list"))],
            Role.ADMINISTRATOR,
        ),
        Step(
            "Bind a tag to a pallet or vehicle",
            bound > 0,
            f"{_count(bound, 'tag')} bound." if bound else "Scan or type the tag and the pallet.",
            [("Scan to bind", visit.url("tagbinding-scan"))],
        ),
        Step(
            "See it on the map",
            located > 0,
            f"{located:,} located by tag." if located else "No tag has given a place yet.",
            [("Live map", visit.url("live-map"))],
            Role.VIEWER,
        ),
    ]
