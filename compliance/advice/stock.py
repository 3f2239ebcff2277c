"""An engine with the indexes that advice needs, kept in step."""

from collections.abc import Mapping, Sequence

from compliance.advice.bays import Bay, Bays
from compliance.advice.screen import Cast
from compliance.contract import Layout, Load, RuleSpec
from compliance.engine import Engine
from warehouse.units import UnitSystem


class Stock:
    def __init__(
        self, engine: Engine, specs: Sequence[RuleSpec], units: UnitSystem, layout: Layout
    ) -> None:
        self.engine, self.layout = engine, layout
        self.cast = Cast(specs, units, layout)
        self.bays = Bays([])
        self._indexed: dict[str, Load] = {}

    def set_bays(self, bays: Sequence[Bay]) -> None:
        self.bays = Bays(bays)
        self.bays.update(self._indexed)

    def notice(self) -> None:
        """Take in whatever was put to the engine directly."""
        loads, indexed = self.engine.loads, self._indexed
        self._index({key: load for key, load in loads.items() if indexed.get(key) is not load})
        if len(indexed) > len(loads):
            self._index(dict.fromkeys(indexed.keys() - loads.keys()))

    def change(self, changed: Mapping[str, Load | None]) -> None:
        for load_id, load in changed.items():
            if load:
                self.engine.put(load)
            else:
                self.engine.remove(load_id)
        self._index({load_id: self.engine.loads.get(load_id) for load_id in changed})

    def _index(self, changed: Mapping[str, Load | None]) -> None:
        self.cast.update(changed)
        self.bays.update(changed)
        for load_id, load in changed.items():
            if load:
                self._indexed[load_id] = load
            else:
                self._indexed.pop(load_id, None)
