"""The editor's planner tab: the heat map of a layout, and the job that proposes one."""

from dataclasses import asdict
from typing import Any

from tracking.contract import Kind
from tracking.layout.document import Layout, parse_layout
from tracking.planning.hall import LIMITS
from tracking.planning.heat_answer import heat_answer
from tracking.planning.proposing import brief_of, propose_beacons
from tracking.planning.request import TYPICAL, Request, chosen_installation, overridden
from tracking.planning.warming import ensure_compiled
from warehouse.errors import InputError
from warehouse.jobs.running import start
from warehouse.models import User
from warehouse.pages.jobs import describe
from warehouse.pages.json_views import Body, json_view
from warehouse.pages.visit import View, Visit
from warehouse.plugins import Registry

TYPICAL_LABEL = "Typical ultra-wideband"


def panel_context(visit: Visit) -> dict[str, Any]:
    urls = {"heat_url": visit.url("layout-heat"), "propose_url": visit.url("layout-propose")}
    return {"planner": urls}


def routes(drivers: Registry[Any]) -> list[tuple[str, View, str]]:
    """`drivers` are handed in, since this app may not import the one that owns them."""
    return [
        ("layout/heat/", json_view(lambda *asked: _heat(drivers, *asked)), "layout-heat"),
        ("layout/propose/", json_view(lambda *asked: _propose(drivers, *asked)), "layout-propose"),
    ]


def _heat(drivers: Registry[Any], visit: Visit, body: Body) -> Body:
    """A draft that cannot be mapped gets a `problem`, and still the choices that may mend it."""
    layout = parse_layout(body.get("layout"))
    tracked = _is_tracked(body)
    ensure_compiled()
    connected = _connected(drivers, visit, layout)
    usual = {"beacon_height_m": layout.ceiling_m}
    answer: Body = {"hardware": _choices(drivers, connected), "usual": usual, "limits": LIMITS}
    try:
        driver = _chosen(drivers, layout, connected)
        if _gives_ranges(driver):
            own = driver.sensor if driver else TYPICAL
            usual.update(sigma_m=own.sigma, reach_m=own.reach_m, opening_deg=own.opening_deg)
        request = _request(layout, driver)
        filter_name = request.installation.filter or (driver.filter if driver else "")
        answer["map"] = heat_answer(request, tracked, filter_name)
    except InputError as error:
        answer["problem"] = str(error)
    return answer


def _propose(drivers: Registry[Any], visit: Visit, body: Body) -> Body:
    layout = parse_layout(body.get("layout"))
    request = _request(layout, _chosen(drivers, layout, _connected(drivers, visit, layout)))
    tracked = _is_tracked(body)
    brief_of(request, request.hall(), visit.units, tracked)  # refuses now, not in the job
    parameters = {
        "layout": layout.model_dump(exclude={"plan", "zones", "floor_slots"}),
        "sensor": asdict(request.sensor),
        "tracked": tracked,
        "units": visit.units,
    }
    user = visit.request.user
    assert isinstance(user, User)
    job = start(visit.warehouse, user, "Proposing a layout", propose_beacons, parameters)
    return describe(visit, job)


def _is_tracked(body: Body) -> bool:
    if (measure := body.get("measure", "tracked")) not in ("tracked", "single"):
        raise InputError('The measure is either "tracked" or "single".')
    return bool(measure == "tracked")


def _request(layout: Layout, driver: Any) -> Request:
    label, sensor = (driver.label, driver.sensor) if driver else (TYPICAL_LABEL, TYPICAL)
    return Request(layout, overridden(label, sensor, layout.planning))


def _chosen(drivers: Registry[Any], layout: Layout, connected: Any) -> Any:
    return drivers.get(layout.planning.hardware) if layout.planning.hardware else connected


def _connected(drivers: Registry[Any], visit: Visit, layout: Layout) -> Any:
    """The driver that feeds the installation, if any does; one that gives ranges comes first."""
    stored = visit.warehouse.installations.filter(pk=chosen_installation(layout).id or 0)
    names = set(stored.values_list("connections__driver", flat=True))
    feeding = [d for name, d in drivers.loaded.items() if name in names and not d.only_reports]
    return max(feeding, key=_gives_ranges, default=None)


def _gives_ranges(driver: Any) -> bool:
    return driver is None or (driver.sensor is not None and driver.sensor.kind == Kind.RANGE)


def _choices(drivers: Registry[Any], connected: Any) -> list[dict[str, str]]:
    ranked = sorted(drivers.loaded.items(), key=lambda item: not _gives_ranges(item[1]))
    return [
        {"name": "", "label": f"As connected: {connected.label}" if connected else TYPICAL_LABEL},
        *(
            {"name": name, "label": driver.label + " (no map)" * (not _gives_ranges(driver))}
            for name, driver in ranked
            if not driver.only_reports
        ),
    ]
