from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING, Self

from pydantic import Field, model_validator

from compliance.contract import PluginSettings
from compliance.rules.allowable.table import CELLS

CELL_OF = {f"{cell.name} ({cell.unit})": cell for cell in CELLS.values()}

if TYPE_CHECKING:
    CellName = str
else:
    CellName = StrEnum("CellName", {name: name for name in CELL_OF})


class Permit(PluginSettings):
    cell: CellName = Field(title="Hazard and state")
    limit: Decimal = Field(title="Most allowed", ge=0, le=10**12)
    area: str = Field(
        default="",
        title="Control area",
        max_length=100,
        json_schema_extra={"choices": "zone", "kinds": ["control_area"], "blank": "Each one"},
    )


class AllowableSettings(PluginSettings):
    warning_percent: int = Field(default=80, title="Warn at (% of a limit)", ge=1, le=100)
    warehouse_allowance: bool = Field(
        default=False,
        title="Use the warehouse allowance (Table 5003.11.1)",
        description=(
            "Only if the site meets the conditions of 5003.11.3. It covers what does not burn, "
            "in containers of at most 10 gal or 100 lb, stored no higher than 8 ft."
        ),
    )
    permits: list[Permit] = Field(
        default=[],
        title="Permit limits",
        description="Each replaces the table's figure and all of its factors.",
        max_length=100,
    )

    @model_validator(mode="after")
    def _no_permit_twice(self) -> Self:
        if len({(permit.cell, permit.area) for permit in self.permits}) < len(self.permits):
            raise ValueError("two permit limits are for the same hazard, state and area")
        return self
