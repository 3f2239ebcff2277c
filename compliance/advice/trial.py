"""Setting the scene for an inquiry, and clearing it again."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from compliance.advice.inquiry import Inquiry
from compliance.advice.stock import Stock
from compliance.contract import Load
from warehouse.errors import InputError

MAX_TENTATIVE = 1000


class Placing(NamedTuple):
    """A slot that is promised. A load with a stored pallet's id stands for that pallet, moved."""

    load: Load
    slot_id: int


@contextmanager
def trial(
    stock: Stock,
    load: Load,
    tentative: Sequence[Placing] = (),
    reserved: Sequence[Placing] = (),
    *,
    tagged: bool = False,
    to_clear: bool = False,
) -> Iterator[Inquiry]:
    """Take the load out and put the tentative ones in; afterwards, put everything back.

    A reserved load may or may not get there, so it also stays where it is.
    """
    if len(tentative) > MAX_TENTATIVE:
        raise InputError(f"At most {MAX_TENTATIVE:,} tentative placings can be counted.")
    changed: dict[str, Load | None] = {load.id: None}
    for other, slot_id in tentative:
        if other.id in changed:
            raise InputError(f"{other.id} is named twice. Each load needs an id of its own.")
        changed[other.id] = replace(other, place=stock.bays.get(slot_id).place_of(other))
    twins, running = {}, set()
    for other, slot_id in reserved:
        twin = f"{other.id} (reserved)"
        while twin in changed or twin in stock.engine.loads:
            twin += "*"
        changed[twin] = replace(other, id=twin, place=stock.bays.get(slot_id).place_of(other))
        if other.id in stock.engine.loads:
            twins[twin] = other.id
    if to_clear:
        stock.engine.settle()
        timed = (finding for finding in stock.engine.findings.values() if finding.delay_s)
        running = {finding.key for finding in timed if load.id in finding.pallets}
    before = {load_id: stock.engine.loads.get(load_id) for load_id in changed}
    try:
        stock.change(changed)
        yield Inquiry(stock, load, twins, running, tagged=tagged, to_clear=to_clear)
    finally:
        stock.change(before)
