"""The rule that is always on: unknown is never compliant."""

from collections.abc import Collection, Iterator

from compliance.contract import Finding, Line, Load, Rule, RuleSpec, Status

UNKNOWN = RuleSpec("unknown", "Unknown is never compliant", "unknown", {}, "")


class UnknownRule(Rule):
    label = UNKNOWN.name

    def roles(self, lines: tuple[Line, ...]) -> Collection[str]:
        harmless = lines and all(line.is_harmless for line in lines)
        return () if harmless else ("hazardous",)

    def judge_load(self, load: Load) -> Iterator[Finding]:
        for what, problem, remedy in _gaps(load):
            yield self.finding(
                kind="unknown",
                status=Status.POSSIBLE,
                subject=(load.id, what),
                pallets=[load.id],
                message=f"Pallet {load.id} {problem}, so it cannot be shown to be compliant.",
                remedy=remedy,
            )


def _gaps(load: Load) -> Iterator[tuple[str, str, str]]:
    if load.place is None:
        yield "place", "has no known place", "Find the pallet and record where it stands."
    elif load.place.stale:
        yield (
            "place",
            "has a silent tag and may have left its last known place",
            "Check the tag and its battery, or record where the pallet stands.",
        )
    if not load.lines:
        yield "contents", "has no recorded contents", "Record what is on the pallet."
    if names := [line.material for line in load.lines if line.hazards is None]:
        yield (
            "class",
            f"has no hazard class for {', '.join(names)}",
            "Enter the classes from the safety data sheet, or mark the material as harmless.",
        )
    if names := [
        line.material for line in load.lines if not line.is_harmless and not line.has_quantity
    ]:
        yield (
            "quantity",
            f"has no usable quantity of {', '.join(names)}",
            "Enter the quantity and its unit.",
        )
