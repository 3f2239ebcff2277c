"""The base of rules that say which classes may share a compartment."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from typing import ClassVar, NamedTuple

from compliance.contract import Finding, Line, Load, Rule, Share, Status, Total
from compliance.rules.compartments import Compartments

FORBIDDEN = "X"
Options = tuple[str, ...]  # a material is of one of these classes


class Goods(NamedTuple):
    material: str
    hazards: frozenset[str] | None  # one name with two sets of hazards is two materials
    classes: tuple[Options, ...]  # it has each of these
    derived: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class _Presence(Share):
    goods: tuple[Goods, ...]
    sure: bool


Holders = dict[Goods, dict[str, bool]]  # the pallets, and whether each is surely there


class TogetherRule(Rule):
    """Gives one finding for each compartment and pair of classes, however many the pallets."""

    noun: ClassVar[str]
    conditions: ClassVar[Mapping[str, str]]
    compartments: Compartments

    @abstractmethod
    def goods(self, line: Line) -> Goods: ...

    @abstractmethod
    def cell(self, one: str, other: str) -> str:
        """FORBIDDEN, a key of `conditions`, or empty if they may be together."""

    def roles(self, lines: tuple[Line, ...]) -> Collection[str]:
        return ("present",) if lines else ()

    def shares(self, load: Load) -> Mapping[str, Share]:
        places = self.compartments.of(load)
        if not places:
            return {}
        goods = tuple(map(self.goods, load.lines))
        return {f"in {name}": _Presence(goods=goods, sure=sure) for name, sure in places}

    def judge_total(self, group: str, total: Total) -> Iterator[Finding]:
        holders: Holders = defaultdict(dict)
        for pallet, share in total.shares.items():
            assert isinstance(share, _Presence)
            for goods in share.goods:
                holders[goods][pallet] = share.sure
        by_class: dict[Options, Holders] = defaultdict(dict)
        for goods, pallets in holders.items():
            for options in goods.classes:
                by_class[options][goods] = pallets
        if unclassed := by_class.pop((), None):
            yield self._unclassed(group, unclassed)
        for one, other in combinations_with_replacement(sorted(by_class), 2):
            cells = {self.cell(a, b) for a, b in product(one, other)}
            if cells == {""}:
                continue
            first, second = _opposed(by_class[one], by_class[other])
            if first:
                yield self._conflict(group, cells, (one, first), (other, second))

    def _conflict(self, group: str, cells: set[str], *sides: tuple[Options, Holders]) -> Finding:
        labels = [" or ".join(code or "none" for code in options) for options, _ in sides]
        present = [{g: p for g, p in holders.items() if any(p.values())} for _, holders in sides]
        together = bool(_opposed(*present)[0])
        named = dict.fromkeys(
            f"{_names(holders)} ({self.noun} {label})"
            for label, (_, holders) in zip(labels, sides, strict=True)
        )
        message = (
            f"{self.spec.name}: {' and '.join(named)} {'are' if together else 'may be'} "
            f"together {self._where(group)}."
        )
        remedy = "Move one of the two elsewhere"
        if FORBIDDEN in cells:
            message += " That is not allowed" if len(cells) == 1 else " That may not be allowed"
            message += "."
        if conditions := [self.conditions[cell] for cell in sorted(cells - {FORBIDDEN, ""})]:
            lead = (
                "It is allowed only if"
                if len(cells) == 1
                else "Depending on their classes, it may be allowed only if"
            )
            message += f" {lead} {'; or only if '.join(conditions)}."
            remedy += ", or see that the condition holds and record that as an exemption"
        if any(goods.derived for _, holders in sides for goods in holders):
            message += f" A {self.noun} is not stated, and is derived from the hazard classes."
            remedy += f". Enter each material's {self.noun} from its safety data sheet"
        return self.finding(
            kind="segregation" if FORBIDDEN in cells else "condition",
            status=Status.VIOLATION if together and cells == {FORBIDDEN} else Status.POSSIBLE,
            subject=(group, *labels),
            pallets={pallet for _, holders in sides for p in holders.values() for pallet in p},
            message=message,
            remedy=f"{remedy}.",
        )

    def _unclassed(self, group: str, holders: Holders) -> Finding:
        return self.finding(
            kind="unknown",
            status=Status.POSSIBLE,
            subject=(group,),
            pallets={pallet for pallets in holders.values() for pallet in pallets},
            message=(
                f"{self.spec.name}: no {self.noun} is stated or can be derived for "
                f"{_names(holders)}, {self._where(group)}."
            ),
            remedy=f"Enter the {self.noun} from the safety data sheet.",
        )

    def _where(self, group: str) -> str:
        if group != "in ":
            return group
        return "outside the named areas" if self.compartments.names else "in one undivided area"


def _opposed(one: Holders, other: Holders) -> tuple[Holders, Holders]:
    """Those on each side that face a material other than themselves."""

    def facing(own: Holders, rest: Holders) -> Holders:
        materials = {goods[:2] for goods in rest}
        return {g: p for g, p in own.items() if len(materials) > (g[:2] in materials)}

    return facing(one, other), facing(other, one)


def _names(holders: Holders) -> str:
    names = sorted({goods.material for goods in holders})
    return ", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if len(names) > 3 else "")


def matrix(rows: Mapping[str, Mapping[str, str]]) -> dict[tuple[str, str], str]:
    """From each class's cells, each with the classes that it holds for. A pair is given once."""
    return {
        pair: cell
        for one, cells in rows.items()
        for cell, others in cells.items()
        for other in others.split()
        for pair in ((one, other), (other, one))
    }
