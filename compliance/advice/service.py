"""The way in: a stored pallet or a delivery, against the warehouse as it stands."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from compliance.advice.inquiry import Inquiry, Placing, trial
from compliance.advice.mirror import current_stock
from compliance.contract import Line, Load
from compliance.judge.loads import _hazards
from warehouse.classification import parse_transport_classes
from warehouse.errors import InputError
from warehouse.models import HazardClass, Pallet, PalletLine, Source, Whereabouts
from warehouse.models.pallets import MAX_LINES
from warehouse.units import volume_and_mass


def delivery(pallet: Pallet, lines: Sequence[PalletLine]) -> Load:
    """A load not yet received, from a pallet and lines that need not be saved."""
    if len(lines) > MAX_LINES:
        raise InputError(f"A pallet has at most {MAX_LINES} lines.")
    lineages = HazardClass.lineages()
    return Load(
        id=pallet.code,
        lines=tuple(_line(line, lineages) for line in lines),
        length_m=pallet.length_m,
        width_m=pallet.width_m,
        height_m=pallet.height_m,
        place=None,
    )


@contextmanager
def inquire(
    warehouse_id: int,
    what: Pallet | Load,
    tentative: Sequence[Placing] = (),
    *,
    to_clear: bool = False,
) -> Iterator[Inquiry]:
    """Other threads wait meanwhile. `to_clear` also refuses what would keep an alarm open."""
    is_stored = isinstance(what, Pallet)
    tagged = is_stored and Whereabouts.objects.filter(pallet=what, source=Source.TAG).exists()
    with current_stock(warehouse_id) as stock:
        if isinstance(what, Pallet):
            if what.warehouse_id != warehouse_id or what.code not in stock.engine.loads:
                raise InputError(f"{what} is not in this warehouse.")
            what = stock.engine.loads[what.code]
        elif what.id in stock.engine.loads:
            raise InputError(f"A pallet {what.id} is already in this warehouse.")
        with trial(stock, what, tentative, tagged=tagged, to_clear=to_clear) as inquiry:
            yield inquiry


def _line(line: PalletLine, lineages: dict[str, frozenset[str]]) -> Line:
    volume_l, mass_kg = line.volume_l_and_mass_kg()
    each = volume_and_mass(line.container_size, line.unit, None) if line.unit else (None, None)
    return Line(
        material=line.material.name,
        hazards=_hazards(line.material, lineages),
        state=line.material.state or None,
        volume_l=volume_l,
        mass_kg=mass_kg,
        container_l=each[0],
        container_kg=each[1],
        unit=line.unit,
        transport_classes=parse_transport_classes(line.material.transport_classes),
        storage_class=line.material.storage_class,
    )
