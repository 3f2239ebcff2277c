import math
from collections.abc import Iterator

from pydantic import Field

from compliance.contract import Finding, Line, Load, PluginSettings, Rule, Status


class KeepClearRule(Rule):
    label = "Keep a doorway clear (example)"

    class Settings(PluginSettings):
        x_m: float = Field(0.0, title="The doorway's x (m)")
        y_m: float = Field(0.0, title="The doorway's y (m)")
        clear_m: float = Field(2.0, gt=0, title="Least distance to a load's centre (m)")

    def roles(self, lines: tuple[Line, ...]) -> list[str]:
        return ["load"]

    def judge_load(self, load: Load) -> Iterator[Finding]:
        if load.place is None:
            return
        door, place = self.settings, load.place
        spare_m = math.hypot(place.x_m - door.x_m, place.y_m - door.y_m) - door.clear_m
        if spare_m < place.radius95_m:
            is_certain = spare_m < -place.radius95_m
            yield self.finding(
                kind="doorway",
                status=Status.VIOLATION if is_certain else Status.POSSIBLE,
                subject=(load.id,),
                pallets=[load.id],
                message=f"Pallet {load.id} {'blocks' if is_certain else 'may block'} the doorway.",
                remedy="Move it out of the way.",
            )
