"""What the layout editor calls to keep, publish and discard the draft."""

from contextlib import suppress
from dataclasses import asdict

from tracking.layout import drafts
from tracking.layout.document import BASED_ON, parse_layout
from warehouse.errors import InputError
from warehouse.pages.forms import ReasonForm
from warehouse.pages.json_views import Body, json_view
from warehouse.pages.visit import Visit


@json_view(methods=("GET", "POST"))
def draft(visit: Visit, body: Body) -> Body:
    if visit.request.method == "GET":
        return opened(visit)
    layout = parse_layout(body.get("layout"))
    based_on = str(body["layout"].get(BASED_ON) or "")
    saved = drafts.save_draft(visit.warehouse, visit.rights.user, layout, _revision(body), based_on)
    return _standing(visit, saved)


@json_view
def publish(visit: Visit, body: Body) -> Body:
    why = ReasonForm({"reason": body.get("reason")})
    if not why.is_valid():
        raise InputError(f"The reason cannot be used. {why.errors['reason'][0]}")
    reason = why.cleaned_data["reason"].encode(errors="replace").decode()
    after = drafts.publish(visit.warehouse, visit.rights.user, _revision(body), reason)
    return describe(visit, after)


@json_view
def discard(visit: Visit, body: Body) -> Body:
    return describe(visit, drafts.discard(visit.warehouse, visit.rights.user, _revision(body)))


def opened(visit: Visit) -> Body:
    """The draft as an editor starts on it, with what was changed outside it meanwhile."""
    found = drafts.open_draft(visit.warehouse)
    if found.revision:
        with suppress(drafts.ConflictError):
            found = drafts.catch_up(visit.warehouse, visit.rights.user, found.revision)
    return describe(visit, found)


def describe(visit: Visit, draft: drafts.Draft) -> Body:
    layout = draft.layout.model_dump(mode="json")
    if not draft.revision:
        layout[BASED_ON] = drafts.fingerprint(draft.layout)
    return {"layout": layout, **_standing(visit, draft)}


def _standing(visit: Visit, draft: drafts.Draft) -> Body:
    review = drafts.review(visit.warehouse, draft)
    problems = [asdict(problem) for problem in review.problems]
    for problem in problems[: len(review.clashes)]:
        problem["url"] = visit.url("layout-conflicts")
    return {"revision": draft.revision, "problems": problems, "changes": review.changes}


def _revision(body: Body) -> int:
    if type(revision := body.get("revision")) is not int:
        raise InputError("Give the revision of the draft, as a whole number.")
    return revision
