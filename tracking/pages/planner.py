"""The editor's planner tab."""

from typing import Any

from warehouse.pages.visit import Visit


def panel_context(visit: Visit) -> dict[str, Any]:
    editor_url = visit.url("layout-editor")
    return {"planner": {"heat_url": f"{editor_url}heat/", "propose_url": f"{editor_url}propose/"}}
