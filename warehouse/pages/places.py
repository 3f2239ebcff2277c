"""Saying and showing where a pallet or a vehicle is."""

from typing import Any

from django import forms
from django.contrib.humanize.templatetags.humanize import naturaltime
from django.utils.html import format_html

from warehouse import whereabouts
from warehouse.models import Pallet, PastWhereabouts, Role, Vehicle
from warehouse.models.whereabouts import MEASURED_SOURCES
from warehouse.pages.choosing import OneOf
from warehouse.pages.display import (
    Column,
    Computed,
    Panel,
    badge,
    cell,
    facts,
    label_of,
    link,
    panel,
    shown,
    unbroken,
)
from warehouse.pages.fields import LengthField
from warehouse.pages.model_pages import Facts
from warehouse.pages.visit import Visit

TRACK_ROWS = 10


def place_fields(visit: Visit) -> dict[str, forms.Field]:
    warehouse = visit.warehouse
    return {
        "slot": OneOf(warehouse.slots.all(), label="In slot", required=False),
        "vehicle": OneOf(warehouse.vehicles.all(), label="Or on vehicle", required=False),
        "x_m": LengthField(visit.units, "Or at x", required=False),
        "y_m": LengthField(visit.units, "And y", required=False),
        "heading_deg": forms.FloatField(
            label="Heading at x and y",
            required=False,
            help_text="Degrees anticlockwise from the x axis. If empty, the worst is assumed.",
        ),
    }


def put(pallet: Pallet, values: dict[str, Any], *, required: bool) -> None:
    point = values["x_m"], values["y_m"]
    given = [values["slot"], values["vehicle"], point != (None, None)]
    if sum(map(bool, given)) not in ((1,) if required else (0, 1)) or point.count(None) == 1:
        raise forms.ValidationError("Give one place: a slot, a vehicle, or both x and y.")
    if values["slot"]:
        whereabouts.put_in_slot(pallet, values["slot"])
    elif values["vehicle"]:
        whereabouts.put_on_vehicle(pallet, values["vehicle"])
    elif None not in point:
        whereabouts.put_at(pallet, *point, values["heading_deg"])


def place_of(thing: Pallet | Vehicle) -> str:
    if getattr(thing, "departed_at", None):
        return badge("Departed", "secondary")
    where = getattr(thing, "whereabouts", None)
    if where is None or where.x_m is None:
        return badge("No place", "warning")
    point = (shown(m, thing.warehouse.unit_system, "x_m") for m in (where.x_m, where.y_m))
    text = unbroken(link(holder) if (holder := where.slot or where.carrier) else ", ".join(point))
    return format_html("{} {}", text, badge("Stale", "warning")) if where.is_stale else text


def whereabouts_facts(visit: Visit, thing: Pallet | Vehicle) -> Facts:
    now = [("Place", place_of(thing))]
    if where := getattr(thing, "whereabouts", None):
        now += [
            ("Known from", where.get_source_display()),
            ("Within, 95 % of the time", shown(where.radius95_m, visit.units, "radius95_m")),
            *facts(where, [Computed("Age", lambda w: naturaltime(w.observed_at))], visit.units),
        ]
    return "Whereabouts", now


def tags_panel(visit: Visit, thing: Any) -> Panel:
    bind = ("Bind a tag", f"{visit.url('tagbinding-add')}?{thing._meta.model_name}={thing.pk}")
    return panel(
        "Tags",
        thing.tag_bindings.select_related("tag"),
        [Computed("Tag", lambda binding: link(binding, binding.tag)), "start", "end"],
        visit.units,
        bind if visit.has(Role.OFFICER) else None,
    )


def track_panel(visit: Visit, thing: Pallet | Vehicle) -> Panel:
    """Not counted, as other panels are: a tag can leave a million rows."""
    columns: list[Column] = [
        "observed_at",
        "source",
        "place_name",
        *(
            Computed(label, lambda row, name=name: shown(getattr(row, name), visit.units, name))  # type: ignore[misc]
            for label, name in (("X", "x_m"), ("Y", "y_m"), ("Within", "radius95_m"))
        ),
    ]
    history = PastWhereabouts.objects.filter(**{f"{thing._meta.model_name}_id": thing.pk})
    latest = history.filter(source__in=MEASURED_SOURCES)[:TRACK_ROWS]
    return Panel(
        "Latest measured positions",
        [label_of(PastWhereabouts, column) for column in columns],
        [[cell(row, column, visit.units) for column in columns] for row in latest],
    )


def place_sections(visit: Visit, vehicle: Vehicle) -> list[Panel | Facts]:
    return [part(visit, vehicle) for part in (whereabouts_facts, tags_panel, track_panel)]
