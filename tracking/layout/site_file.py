"""A whole site as one JSON file, which docs/reference/site-file.md describes."""

import base64
import json
from collections import Counter
from dataclasses import dataclass
from typing import Any

from pydantic import Field, ValidationError

from tracking.layout.document import Layout, Part, Plan, Text, parse_layout
from warehouse.errors import InputError
from warehouse.models import Warehouse
from warehouse.plan_images import Raster, rasterise
from warehouse.sheets import cells
from warehouse.sheets.text import decode

FORMAT, VERSION = "palletwatch-site", 1
MAX_BYTES = 45_000_000
MAX_VEHICLES = 1000
LISTS = ("zones", "walls", "racks", "floor_slots", "installations")


class Settings(Part):
    """The warehouse's own fields. One that is None is left as it is, or at its default."""

    name: Text = ""
    units: Text | None = None
    time_zone: Text | None = None
    sprinklered: bool | None = None
    on_delay_s: float | None = Field(None, strict=True)
    off_delay_s: float | None = Field(None, strict=True)
    escalate_after_s: float | None = Field(None, strict=True)
    stale_after_s: float | None = Field(None, strict=True)


class Vehicle(Part):
    name: Text
    load_offset_m: float | None = Field(None, strict=True)
    load_bearing_deg: float | None = Field(None, strict=True)


class _File(Part):
    format: str
    version: int
    warehouse: Settings = Field(default_factory=Settings)
    vehicles: list[Vehicle] = Field(default=[], max_length=MAX_VEHICLES)
    layout: dict[str, Any]
    plan_image: str | None = None


@dataclass(frozen=True)
class Site:
    settings: Settings
    vehicles: list[Vehicle]
    layout: Layout  # without ids
    raster: Raster | None


def write_site(warehouse: Warehouse, layout: Layout) -> bytes:
    """The same site gives the same bytes, whatever order its parts were made in."""
    document = layout.model_dump(mode="json")
    for installation in document["installations"]:
        installation["beacons"] = _without_ids(installation["beacons"])
        installation["settings"] = dict(sorted(installation["settings"].items()))
    document |= {kind: _without_ids(document[kind]) for kind in LISTS}
    image = None
    if layout.plan:
        stored = warehouse.plan_images.filter(sha256=document["plan"].pop("image")).first()
        if stored is None:
            raise InputError("The plan's image is no longer stored. Upload it again, or remove it.")
        image = base64.b64encode(stored.png).decode()
    content = {
        "format": FORMAT,
        "version": VERSION,
        "warehouse": Warehouse.objects.values(*Settings.model_fields).get(pk=warehouse.pk),
        "vehicles": _without_ids(list(warehouse.vehicles.values("id", *Vehicle.model_fields))),
        "layout": document,
        "plan_image": image,
    }
    return json.dumps(content, indent=1).encode() + b"\n"


def read_site(data: bytes) -> Site:
    content = _json_of(data)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f'That is not a site file: it lacks "format": "{FORMAT}".')
    if (version := content.get("version")) != VERSION:
        raise InputError(
            f"That site file's version is {json.dumps(version)[:20]}, "
            f"and this Palletwatch reads only the number {VERSION}."
        )
    try:
        file = _File.model_validate(content)
    except ValidationError as error:
        fault = error.errors()[0]
        place = " ".join(f"no. {at + 1}" if isinstance(at, int) else at[:40] for at in fault["loc"])
        cause = fault["msg"].removeprefix("Value error, ")
        raise InputError(f"The site file cannot be read at {place!r}: {cause}.") from error
    if (name := _repeated([name_key(each.name) for each in file.vehicles])) is not None:
        raise InputError(f"The site file lists vehicle {name} twice.")
    if isinstance(plan := file.layout.get("plan"), dict):
        plan["image"] = "0" * 64  # the digest is known once the image has been drawn again
    layout = parse_layout(file.layout)
    beacons = [beacon for each in layout.installations for beacon in each.beacons]
    for items in (beacons, *(getattr(layout, kind) for kind in LISTS)):
        for item in items:
            item.id = None
    if bool(layout.plan) != bool(file.plan_image):
        raise InputError("A site file needs both layout.plan and plan_image, or neither.")
    raster = _fitted(layout.plan, file.plan_image) if layout.plan and file.plan_image else None
    return Site(file.warehouse, file.vehicles, layout, raster)


def name_key(name: str) -> str:
    """Equal for names that look alike, such as one pasted with a no-break space."""
    return cells.words(name).casefold()


def _without_ids(items: list[dict[str, Any]]) -> list[dict[str, Any]]:
    for item in items:
        del item["id"]
    return sorted(items, key=lambda item: (item["name"].casefold(), json.dumps(item)))


def _json_of(data: bytes) -> object:
    if len(data) > MAX_BYTES:
        raise InputError(f"That file is larger than the limit of {MAX_BYTES // 10**6} MB.")
    try:
        text, doubt = decode(data)
    except InputError as error:
        raise InputError("That is not a site file: it is not text, or is damaged.") from error
    if not text.strip():
        raise InputError("That file is empty.")
    if not text.lstrip().startswith("{"):
        raise InputError("That is not a site file: it does not begin as a JSON object does.")
    if doubt:
        raise InputError("That site file is not in UTF-8, so names could be misread. Save it so.")
    try:
        return json.loads(text, object_pairs_hook=_object_of)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"That site file is cut short or is not valid JSON: line {error.lineno:,}, "
            f"column {error.colno:,}: {error.msg.removesuffix(' at').lower()}."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(
            "That site file is nested too deeply, or has too long a number."
        ) from error


def _object_of(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        key = _repeated([key for key, _ in pairs])
        raise InputError(f"The site file gives {json.dumps(key)[:40]} twice in one object.")
    return fields


def _repeated(names: list[str]) -> str | None:
    return next((name for name, count in Counter(names).items() if count > 1), None)


def _fitted(plan: Plan, encoded: str) -> Raster:
    """Point `plan` at the image as it will be stored, covering the same floor."""
    try:
        raster = rasterise(base64.b64decode("".join(encoded.split()), validate=True))
    except InputError as error:
        raise InputError(f"The site file's plan_image cannot be used. {error}") from error
    except ValueError as error:
        raise InputError("The site file's plan_image is not valid base64.") from error
    shrink = plan.width_px / raster.width_px
    if abs(plan.height_px / shrink - raster.height_px) > 2 + raster.height_px / raster.width_px:
        raise InputError(
            f"The site file's plan is {plan.width_px:,} x {plan.height_px:,} pixels, "
            "but its plan_image has another shape."
        )
    plan.image, plan.m_per_px = raster.sha256, plan.m_per_px * shrink
    plan.width_px, plan.height_px = raster.width_px, raster.height_px
    return raster
