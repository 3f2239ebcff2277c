"""What the layout editor calls to keep, publish and discard the draft."""

from tracking.layout import drafts
from tracking.layout.document import parse_layout
from warehouse.pages.json_views import Body, json_view
from warehouse.pages.visit import Visit


@json_view(methods=("GET", "POST"))
def draft(visit: Visit, body: Body) -> Body:
    if visit.request.method == "GET":
        return describe(visit, drafts.open_draft(visit.warehouse))
    layout = parse_layout(body.get("layout"))
    saved = drafts.save_draft(visit.warehouse, visit.rights.user, layout, body["revision"])
    return {"revision": saved.revision, "problems": [], "changes": []}


@json_view
def publish(visit: Visit, body: Body) -> Body:
    return describe(visit, drafts.publish(visit.warehouse, visit.rights.user, body["revision"]))


@json_view
def discard(visit: Visit, body: Body) -> Body:
    return describe(visit, drafts.discard(visit.warehouse, visit.rights.user, body["revision"]))


def describe(visit: Visit, draft: drafts.Draft) -> Body:
    layout = draft.layout.model_dump(mode="json")
    return {"layout": layout, "revision": draft.revision, "problems": [], "changes": []}
