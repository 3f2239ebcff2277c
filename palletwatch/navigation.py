"""What every page shows around its content: the menus and the health banner."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from palletwatch import health
from palletwatch.menus import MENUS, Entry
from warehouse.access import Rights
from warehouse.models import User, Warehouse
from warehouse.pages.visit import LAST_WAREHOUSE, usual_warehouse


class Link(NamedTuple):
    text: str
    url: str
    is_current: bool


class Menu(NamedTuple):
    label: str
    tasks: list[tuple[str, list[Link]]]

    @property
    def links(self) -> list[Link]:
        return [link for _, links in self.tasks for link in links]

    @property
    def is_current(self) -> bool:
        return any(link.is_current for link in self.links)


def context(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return {}
    rights = Rights(user)
    asked = request.resolver_match.kwargs.get("warehouse_id") if request.resolver_match else None
    is_warehouse_page = asked in rights.roles
    if is_warehouse_page and request.session.get(LAST_WAREHOUSE) != asked:
        request.session[LAST_WAREHOUSE] = asked
    warehouse = usual_warehouse(request, rights)
    nav = {
        "warehouse": warehouse,
        "warehouses": rights.visible(Warehouse),
        "menus": _menus(rights, warehouse.pk, request.path) if warehouse else [],
        "problems": _problems(warehouse.pk, is_warehouse_page) if warehouse else [],
    }
    return {"nav": nav}


def _problems(warehouse_id: int, is_warehouse_page: bool) -> list[health.Problem]:
    """A stall comes first, and shows even on a page that belongs to no warehouse."""
    found = sorted(health.problems([warehouse_id]), key=lambda problem: not problem.stalled)
    return [problem for problem in found if problem.stalled or is_warehouse_page]


def _menus(rights: Rights, warehouse_id: int, path: str) -> list[Menu]:
    def url(entry: Entry, route: str) -> str:
        return reverse(route, args=[] if entry.is_shared else [warehouse_id])

    entries = [entry for tasks in MENUS.values() for group in tasks.values() for entry in group]
    urls = {entry: url(entry, entry.route) for entry in entries}
    places = {url(entry, route): entry for entry in entries for route in entry.also}
    places |= {address: entry for entry, address in urls.items()}
    # Every address in a warehouse lies under that of its live map.
    above = [to for to in places if path.startswith(to) and places[to].route != "live-map"]
    current = places.get(max(above, key=len, default=path))

    def offered(group: list[Entry]) -> list[Link]:
        usable = [entry for entry in group if rights.has(entry.role, warehouse_id)]
        return [Link(entry.text, urls[entry], entry is current) for entry in usable]

    return [
        Menu(label, [(task, links) for task, group in tasks.items() if (links := offered(group))])
        for label, tasks in MENUS.items()
    ]
