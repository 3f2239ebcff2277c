"""What FIND3's clients call. They send no header, so the token is in the address or the family."""

import json
import re
import time
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import re_path
from django.views.decorators.csrf import csrf_exempt
from rest_framework.exceptions import (
    APIException,
    AuthenticationFailed,
    MethodNotAllowed,
    NotFound,
    ParseError,
)

from hardware.api import feeding
from hardware.drivers.json_http.documents import parse
from hardware.models import Connection

SCAN_ROUTES = ("data", "passive")
FIND1_ROUTES = ("track", "learn")


@csrf_exempt
@login_not_required
def answer(request: HttpRequest, route: str, token: str = "") -> HttpResponse:
    request.path = request.path_info = "/find3/"  # Django logs the path of a request that fails
    route = route.strip("/")
    if route == "now":
        return HttpResponse(str(time.time_ns() // 1_000_000), content_type="text/plain")
    if route == "ping":
        return HttpResponse("pong", content_type="text/plain")
    try:
        return JsonResponse({"message": _take(request, route, token), "success": True})
    except APIException as error:
        # FIND3 answers 200 to a scan that it finds invalid. Other faults get their own status,
        # since some clients look at nothing else.
        status = 200 if isinstance(error, ParseError) else error.status_code
        return JsonResponse({"message": str(error), "success": False}, status=status)


def _take(request: HttpRequest, route: str, token: str) -> str:
    if route not in SCAN_ROUTES + FIND1_ROUTES:
        raise NotFound("Palletwatch takes FIND3 scans, and offers no more of its API.")
    if request.method != "POST":
        raise MethodNotAllowed(str(request.method))
    scan = parse(feeding.read_body(request).decode("utf-8-sig", "surrogateescape").strip())
    if not isinstance(scan, dict):
        raise ParseError("problem binding data: the body is not a JSON object")
    if route in FIND1_ROUTES:
        scan = _from_find1(scan)
    family = scan.get("f")
    secret = token or (family.strip() if isinstance(family, str) else "")
    connection = _connection(secret)
    count = _count_levels(scan)

    kept = {"d": scan["d"], "t": scan.get("t"), "s": scan["s"], "passive": route == "passive"}
    # The family is left out, and the token may have been typed into another field as well.
    try:
        message = re.sub(re.escape(secret), "(token)", json.dumps(kept), flags=re.IGNORECASE)
    except RecursionError:
        raise ParseError("problem binding data: nested too deeply") from None
    feeding.store(connection, f"{message}\n".encode())
    if route == "passive":
        return f"inserted {count} fingerprints for {connection}"
    return "inserted data"


def _connection(secret: str) -> Connection:
    try:
        return feeding.connection_of(secret, "find3")
    except AuthenticationFailed as error:
        advice = "Give the connection's ingest token in the server address, or as the family."
        raise AuthenticationFailed(f"{error} {advice}") from None


def _count_levels(scan: dict[str, Any]) -> int:
    device, sensors = scan.get("d"), scan.get("s")
    if not (isinstance(device, str) and device.strip()):
        raise ParseError("problem validating data: device cannot be empty")
    groups = sensors.values() if isinstance(sensors, dict) else ()
    count = sum(len(levels) for levels in groups if isinstance(levels, dict))
    if not count:
        raise ParseError("problem validating data: sensor data cannot be empty")
    return count


def _from_find1(scan: dict[str, Any]) -> dict[str, Any]:
    """The older form that FIND3 still takes. Its clients disagree on the unit of time."""
    heard = scan.get("wifi-fingerprint")
    levels = {
        entry["mac"]: entry.get("rssi")
        for entry in (heard if isinstance(heard, list) else ())
        if isinstance(entry, dict) and isinstance(entry.get("mac"), str)
    }
    return {"f": scan.get("group"), "d": scan.get("username"), "s": {"wifi": levels}}


urlpatterns = [
    re_path(r"^find3/(?P<token>[^/]+)/(?P<route>.*)$", answer),
    re_path(r"^(?P<route>data|passive|track|learn|now|ping)/?$", answer),
]
