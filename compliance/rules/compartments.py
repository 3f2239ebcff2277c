"""In which of a building's compartments a load is, or may be."""

from collections.abc import Collection

from compliance.contract import Layout, Load

REST = ""  # all that lies outside the compartments


class Compartments:
    def __init__(self, layout: Layout, kinds: Collection[str], *, with_rest: bool) -> None:
        areas = [area for area in layout.areas if area.kind in kinds]
        self.names = frozenset(area.name for area in areas)
        self._drawn = frozenset(area.name for area in areas if area.outline_m)
        self._with_rest = with_rest

    def of(self, load: Load) -> list[tuple[str, bool]]:
        """Each compartment, with whether the load is surely in it.

        `with_rest`, they divide the building: a load is in just one, so outlines that overlap,
        as those of two storeys do, leave open which.
        """
        inside = self.names & load.areas
        maybe = self.names & load.possible_areas
        found = [(name, len(inside) == 1 or not self._with_rest) for name in inside]
        if maybe:
            found += [(name, False) for name in maybe - inside]
        if self._with_rest and not inside:
            found.append((REST, self._drawn.isdisjoint(maybe)))
        return found
