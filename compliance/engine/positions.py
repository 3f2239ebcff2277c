"""What each rule reads of a place when it judges a load alone, so that noise can be passed over.

The rules listed here read, in `judge_load` and `shares`, nothing of a place but `measured`, `stale`
and what their key returns. Any other rule may read all of it, and so may a subclass of these.
"""

from collections.abc import Callable, Hashable
from operator import attrgetter

from compliance.contract import Load, Rule
from compliance.engine.unknown import UnknownRule
from compliance.rules.allowable import AllowableRule
from compliance.rules.allowable.pools import is_low
from compliance.rules.incompatibles import IncompatiblesRule
from compliance.rules.matrix import MatrixRule
from compliance.rules.quantity import QuantityRule
from compliance.rules.separation import SeparationRule

PositionKey = Callable[[Load], Hashable]

_KEYS: dict[type[Rule], PositionKey | None] = {
    UnknownRule: None,
    QuantityRule: None,
    SeparationRule: None,
    IncompatiblesRule: None,
    MatrixRule: None,
    AllowableRule: is_low,
}


def position_key(rule: Rule) -> PositionKey | None:
    """None if it reads nothing more."""
    return _KEYS.get(type(rule), attrgetter("place"))
