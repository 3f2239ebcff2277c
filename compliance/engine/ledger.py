"""The current findings, and which of them have changed."""

from collections.abc import Hashable, Sequence

from compliance.contract import Finding, FindingKey, RuleSpec, Status
from warehouse.errors import InputError


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


class Ledger:
    def __init__(self) -> None:
        self.findings: dict[FindingKey, Finding] = {}
        self.failures: dict[str, str] = {}
        self._keys_of: dict[Hashable, list[FindingKey]] = {}
        self._source_of: dict[FindingKey, Hashable] = {}
        self._before: dict[FindingKey, Finding | None] = {}

    def record(self, source: Hashable, findings: Sequence[Finding]) -> None:
        """Replace all that one examination (of a load, a pair or a total) found last time."""
        for key in self._keys_of.pop(source, ()):
            if self._source_of.get(key) == source:
                self._before.setdefault(key, self.findings.pop(key))
                del self._source_of[key]
        for finding in findings:
            key = finding.key
            self._before.setdefault(key, self.findings.get(key))
            self.findings[key] = finding
            self._source_of[key] = source
            self._keys_of.setdefault(source, []).append(key)

    def set_failure(self, spec: RuleSpec, cause: str | None) -> None:
        if cause is None:
            self.failures.pop(spec.key, None)
            self.record(spec.key, ())
            return
        self.failures[spec.key] = cause
        finding = Finding(
            rule=spec.key,
            kind="failure",
            status=Status.POSSIBLE,
            subject=(),
            pallets=(),
            measured=None,
            limit=None,
            unit="",
            message=f"{spec.name}: this rule is not being checked. {cause}",
            remedy="Correct the rule's settings, or install or repair its plugin.",
            citation=spec.citation,
        )
        self.record(spec.key, [finding])

    def take_changes(self) -> set[FindingKey]:
        before, self._before = self._before, {}
        return {key for key, finding in before.items() if self.findings.get(key) != finding}
