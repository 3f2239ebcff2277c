from dataclasses import dataclass

from compliance.contract import Finding, Status

FORBIDDING = frozenset({Status.VIOLATION, Status.POSSIBLE})


@dataclass(frozen=True, slots=True)
class Verdict:
    objections: tuple[Finding, ...] = ()  # violations first
    notes: tuple[Finding, ...] = ()  # warnings and near misses, which forbid nothing
    obstacle: str = ""  # why the slot cannot take the load, whatever the rules say

    @property
    def allowed(self) -> bool:
        return not (self.objections or self.obstacle)
