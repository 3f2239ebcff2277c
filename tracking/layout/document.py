"""The layout as one JSON document, in metres: the draft, the editor and the site file share it.

It holds unfinished work too. Whether it can be published is for `tracking.layout.checks` to say.
"""

import json
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from warehouse.errors import InputError
from warehouse.slot_names import DEFAULT_PATTERN

MAX_COORDINATE_M = 10_000
MAX_CORNERS = 500
MAX_ITEMS = 2000  # of zones, walls, racks or mounting areas, and of one installation's beacons
MAX_FLOOR_SLOTS = 50_000
MAX_INSTALLATIONS = 100
MAX_TEXT_CHARS = 200
MAX_SETTINGS_CHARS = 20_000
MAX_FAULTS_NAMED = 3
BASED_ON = "based_on"  # a key that rides in the editor's copy, and is no part of the layout


def _storable(text: str) -> str:
    if any(char == "\0" or "\ud800" <= char <= "\udfff" for char in text):
        raise ValueError("it holds a character that cannot be stored")
    return text


def _storable_settings(settings: dict[str, Any]) -> dict[str, Any]:
    text = _storable(json.dumps(settings, allow_nan=False, ensure_ascii=False))
    if len(text) > MAX_SETTINGS_CHARS or "\\u0000" in text:
        raise ValueError(f"settings hold at most {MAX_SETTINGS_CHARS:,} characters, and no NUL")
    return settings


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it should be a number")
    return value


_NUMERIC = BeforeValidator(_not_boolean)
Number = Annotated[float, Field(ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M), _NUMERIC]
Positive = Annotated[float, Field(gt=0, le=MAX_COORDINATE_M), _NUMERIC]
Whole = Annotated[int, Field(ge=-10_000, le=10_000), _NUMERIC]
Pixels = Annotated[int, Field(ge=1, le=100_000), _NUMERIC]
Text = Annotated[str, Field(max_length=MAX_TEXT_CHARS), AfterValidator(_storable)]
Corner = Annotated[list[Number], Field(min_length=2, max_length=2)]
Outline = Annotated[list[Corner], Field(max_length=MAX_CORNERS)]
Area = Annotated[list[Number], Field(min_length=4, max_length=4)]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Item(Part):
    id: Annotated[int, Field(ge=1, lt=2**63), _NUMERIC] | None = None  # None until it is published
    name: Text = ""


class Plan(Part):
    """x_m and y_m place the image's bottom-left corner, about which it turns anticlockwise."""

    image: str = Field(pattern="^[0-9a-f]{64}$")
    width_px: Pixels
    height_px: Pixels
    x_m: Number = 0.0
    y_m: Number = 0.0
    m_per_px: Positive = 0.05
    rotation_deg: Number = 0.0


class Zone(Item):
    kind: Text = "storage"
    outline_m: Outline
    storey: Whole = 1


class Wall(Item):
    x1_m: Number
    y1_m: Number
    x2_m: Number
    y2_m: Number
    height_m: Number | None = None
    noncombustible: bool = False


class Rack(Item):
    x_m: Number
    y_m: Number
    heading_deg: Number = 0.0
    bays: Whole = 1
    bay_width_m: Number = 1.2
    depth_m: Number = 1.3
    levels: Whole = 1
    level_height_m: Number = 1.6
    slot_pattern: Text = DEFAULT_PATTERN


class FloorSlot(Item):
    x_m: Number
    y_m: Number
    z_m: Number = 0.0
    level: Whole = 1
    length_m: Number = 1.3
    width_m: Number = 1.2
    heading_deg: Number = 0.0


class Beacon(Item):
    x_m: Number
    y_m: Number
    z_m: Number
    technology: Text = ""
    period_s: Number | None = None
    room: Text = ""
    fixed: bool = False


class Installation(Item):
    filter: Text = ""
    settings: Annotated[dict[str, Any], AfterValidator(_storable_settings)] = {}
    tag_height_m: Number = 1.0
    start_x_m: Number | None = None
    start_y_m: Number | None = None
    beacons: list[Beacon] = Field(default=[], max_length=MAX_ITEMS)


class Planning(Part):
    """What the planner is asked for. A figure that is None is the hardware's own."""

    hardware: Text = ""
    target_m: Positive = 0.3
    sigma_m: Positive | None = None
    reach_m: Positive | None = None
    opening_deg: Positive | None = None
    beacon_height_m: Number | None = None
    survive_failure: bool = False
    mounting_m: list[Area] = Field(default=[], max_length=MAX_ITEMS)


class Layout(Part):
    outline_m: Outline
    ceiling_m: Number = 8.0
    plan: Plan | None = None
    zones: list[Zone] = Field(default=[], max_length=MAX_ITEMS)
    walls: list[Wall] = Field(default=[], max_length=MAX_ITEMS)
    racks: list[Rack] = Field(default=[], max_length=MAX_ITEMS)
    floor_slots: list[FloorSlot] = Field(default=[], max_length=MAX_FLOOR_SLOTS)
    installations: list[Installation] = Field(default=[], max_length=MAX_INSTALLATIONS)
    planning: Planning = Field(default_factory=Planning)


def parse_layout(data: object) -> Layout:
    if not isinstance(data, dict):
        raise InputError("A layout is an object with at least an outline_m.")
    try:
        return Layout.model_validate({key: data[key] for key in data if key != BASED_ON})
    except ValidationError as error:
        faults = [_fault_text(fault) for fault in error.errors()[:MAX_FAULTS_NAMED]]
        if more := error.error_count() - len(faults):
            faults.append(f"and {more:,} more")
        raise InputError(f"The layout cannot be read: {'; '.join(faults)}.") from error


def _fault_text(fault: Any) -> str:
    place = " ".join(
        f"no. {step + 1}" if isinstance(step, int) else step[:40] for step in fault["loc"]
    )
    known = {"missing": "it is missing", "extra_forbidden": "there is no such field"}
    text = known.get(fault["type"], fault["msg"].removeprefix("Value error, "))
    return f"{place}: {text[0].lower()}{text[1:]}"
