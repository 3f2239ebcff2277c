from dataclasses import dataclass, replace

from compliance.contract import Finding, Status

FORBIDDING = frozenset({Status.VIOLATION, Status.POSSIBLE})


@dataclass(frozen=True, slots=True)
class Verdict:
    objections: tuple[Finding, ...] = ()  # violations first
    notes: tuple[Finding, ...] = ()  # warnings, near misses and time limits, which forbid nothing
    obstacle: str = ""  # why the slot cannot take the load, whatever the rules say

    @property
    def allowed(self) -> bool:
        return not (self.objections or self.obstacle)


def as_note(finding: Finding) -> Finding:
    """A timed finding is worded for when its time has run out, which is yet to come."""
    if not finding.delay_s or finding.status not in FORBIDDING:
        return finding
    message = f"Only for a limited time. After that, this alarm opens: {finding.message}"
    return replace(finding, status=Status.WARNING, message=message)
