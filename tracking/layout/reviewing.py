"""A draft held against the published layout: what it would change, and what forbids that."""

from dataclasses import dataclass, replace

from tracking.layout.checks import problems_of
from tracking.layout.document import Layout
from tracking.layout.merging import Clash, Merged, merge
from tracking.layout.problems import Problem
from tracking.layout.summary import changes_of
from warehouse.models import Warehouse

MAX_PROBLEMS = 100


@dataclass(frozen=True)
class Review:
    layout: Layout  # what would be published
    clashes: list[Clash]
    problems: list[Problem]  # the clashes first; indices are the draft's
    changes: list[str]


def review(warehouse: Warehouse, base: Layout, draft: Layout, current: Layout) -> Review:
    merged = merge(base, draft, current)
    problems = [Problem(clash_text(clash), *clash.place) for clash in merged.clashes]
    problems += [_placed(each, merged) for each in problems_of(warehouse, merged.layout, current)]
    if (more := len(problems) - MAX_PROBLEMS) > 1:
        problems[MAX_PROBLEMS:] = [Problem(f"There are {more:,} more problems.")]
    changes = changes_of(current, merged.layout, warehouse.unit_system)
    return Review(merged.layout, merged.clashes, problems, changes)


def clash_text(clash: Clash) -> str:
    here, there = ("changed" if side else "deleted" for side in (clash.drafted, clash.published))
    return (
        f"{clash.label}: {here} in this draft, and meanwhile {there} outside it."
        " Settle the conflict to publish."
    )


def _placed(problem: Problem, merged: Merged) -> Problem:
    if problem.index is None:
        return problem
    if place := merged.places.get((problem.kind, problem.index, problem.installation)):
        return replace(problem, index=place[1], installation=place[2])
    return Problem(f"{problem.message} It was added outside this draft: reload to see it.")
