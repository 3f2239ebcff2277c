"""The way in: a stored pallet or a delivery, against the warehouse as it stands."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from compliance.advice.inquiry import Inquiry
from compliance.advice.mirror import current_stock
from compliance.advice.reservations import promises
from compliance.advice.trial import Placing, trial
from compliance.contract import Load
from compliance.judge.loads import as_line
from warehouse.errors import InputError
from warehouse.models import HazardClass, Pallet, PalletLine, Source, Whereabouts
from warehouse.models.pallets import MAX_LINES


def delivery(pallet: Pallet, lines: Sequence[PalletLine]) -> Load:
    """A load not yet received, from a pallet and lines that need not be saved."""
    if len(lines) > MAX_LINES:
        raise InputError(f"A pallet has at most {MAX_LINES} lines.")
    lineages = HazardClass.lineages()
    return Load(
        id=pallet.code,
        lines=tuple(as_line(line, lineages) for line in lines),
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
    by_tag = Whereabouts.objects.filter(source=Source.TAG)
    tagged = isinstance(what, Pallet) and by_tag.filter(pallet=what).exists()
    # Read first: one that is used meanwhile then counts twice, and never not at all.
    reserved = promises(warehouse_id)
    with current_stock(warehouse_id) as stock:
        if isinstance(what, Pallet):
            if what.warehouse_id != warehouse_id or what.code not in stock.engine.loads:
                raise InputError(f"{what} is not in this warehouse.")
            what = stock.engine.loads[what.code]
        elif what.id in stock.engine.loads:
            raise InputError(f"A pallet {what.id} is already in this warehouse.")
        own = {what.id.casefold(), *(placing.load.id.casefold() for placing in tentative)}
        held = [
            Placing(load, slot_id)
            for code, slot_id, coming in reserved
            if code.casefold() not in own
            and slot_id in stock.bays.by_pk
            and (load := stock.engine.loads.get(code) or coming)
        ]
        with trial(stock, what, tentative, held, tagged=tagged, to_clear=to_clear) as inquiry:
            yield inquiry
