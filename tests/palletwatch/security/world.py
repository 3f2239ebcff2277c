"""What the walk's requests are aimed at, and the address and body of each."""

import json
import re
from datetime import timedelta

from django.apps import apps
from django.urls import get_resolver
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from compliance.models import Reservation
from palletwatch.api import router
from tests import factories as make
from tests.palletwatch.furnishing import MARKUP, stock
from tests.palletwatch.security import rules
from tests.palletwatch.security.visitors import make_visitors
from warehouse import catalogue
from warehouse.models import ApiToken, AuditEntry, Vehicle

METRICS_TOKEN = "the-operators-metrics-token"
API_MODELS = {f"api-{prefix}": view.queryset.model for prefix, view, _ in router.registry}
_KEY = re.compile(r"\(\?P<(\w+)>[^)]*\)|<(?:\w+:)?(\w+)>")


def every_route(resolver=None, prefix="", namespace=""):
    """Each route's key in the rules, its whole pattern, and its view."""
    for entry in (resolver or get_resolver()).url_patterns:
        pattern = prefix + str(entry.pattern)
        if hasattr(entry, "url_patterns"):
            inner = f"{entry.namespace}:" if entry.namespace else namespace
            yield from every_route(entry, pattern, inner)
        else:
            yield (namespace + entry.name if entry.name else pattern), pattern, entry.callback


class World:
    def __init__(self):
        self.hall = hall = make.make_warehouse(MARKUP, time_zone="America/Chicago")
        self.other = make.make_warehouse("Other")
        self.things = things = stock(hall, 0)
        self.visitors, self.links = make_visitors(hall, self.other)
        self.visitors["metrics token"] = {"Authorization": f"Bearer {METRICS_TOKEN}"}
        ApiToken.objects.update(last_used_at=timezone.now() + timedelta(days=1))  # or each is noted
        catalogue.attach_data_sheet(things["material"], "sheet.pdf", b"%PDF-1.4 %%EOF")
        self.tomorrow = timezone.now() + timedelta(days=1)
        things["reservation"] = Reservation.objects.create(
            warehouse=hall,
            slot=things["slot"],
            code=MARKUP,
            after_sequence=10**6,
            created_at=timezone.now(),
            expires_at=self.tomorrow,
        )
        things["apitoken"] = ApiToken.objects.get(connection_id=self.links["ingest token"].pk)
        things["auditentry"] = AuditEntry.objects.filter(warehouse_id=hall.pk).first()
        self.spare_tag = hall.tags.create(name="Spare")

    def thing_of(self, route):
        if route in ("api-ingest", "api-connections-token", "api-gateway"):
            return self.links["gateway token" if route == "api-gateway" else "ingest token"]
        if route == "api-status" or route.startswith(rules.WMS):
            return self.hall
        if found := re.match(r"admin[:/]([a-z]+)[_/]([a-z]+)[_/]", route):
            model = apps.get_model(*found.groups())
        elif route.startswith("api-"):
            prefixes = [prefix for prefix in API_MODELS if route.startswith(f"{prefix}-")]
            model = API_MODELS[max(prefixes, key=len)] if prefixes else Vehicle
        else:
            return self.things[route.split("-")[0]]
        return self.things.get(model._meta.model_name) or model.objects.order_by("pk").first()

    def address(self, route, pattern, visitor, warehouse=None):
        if route == rules.OMLOX:
            return "/omlox/v2/providers/locations"
        if route == "admin:view_on_site":
            return "/admin/r/0/0/"
        known = {
            "warehouse_id": (warehouse or self.hall).pk,
            "sha256": self.things["planimage"].sha256,
            "reservation": self.things["reservation"].pk,
            "uidb64": urlsafe_base64_encode(b"%d" % self.things["user"].pk),
            "token": self._secret(visitor) if "find3" in route else "expired",
            **{"key": "old", "app_label": "warehouse", "url": "nowhere/", "route": "data"},
        }

        def value(found):
            key = found[1] or found[2]
            return str(self.thing_of(route).pk if key in ("pk", "object_id") else known[key])

        path = re.sub(r"[$^?]", "", _KEY.sub(value, pattern))
        return "/api/v1/nowhere" if route == "api/v1/" else f"/{path}"

    def body(self, route, visitor):
        """Whole for a route that reads its body before it knows whose thing it would make."""
        if route in (rules.FIND3_IN_PATH, rules.FIND3_AS_FAMILY):
            return json.dumps({"f": self._secret(visitor), "d": "tag", "s": {"wifi": {"a": -60}}})
        named = {"warehouse": self.hall.pk, "name": "New"}
        fitted = {"installation": self.things["installation"].pk, "name": "New"}
        outline, place = {"outline_m": [[0, 0], [2, 0], [2, 2]]}, {"x_m": 20, "y_m": 9}
        rule = self.things["rule"]
        bodies = {
            "warehouses": {"name": "New", **outline},
            "zones": named | outline,
            "walls": named | {"x1_m": 0, "y1_m": 0, "x2_m": 1, "y2_m": 1},
            "racks": named | place | {"bays": 1},
            "slots": named | place,
            "hazard-classes": {"code": "new", "name": "New"},
            "materials": {"name": "New"},
            "pallets": {"warehouse": self.hall.pk, "code": "NEW"},
            **dict.fromkeys(["vehicles", "installations", "tags"], named),
            "beacons": fitted | place | {"z_m": 3},
            "tag-bindings": {"tag": self.spare_tag.pk, "vehicle": self.things["vehicle"].pk},
            "connections": fitted | {"driver": "json", "transport": "http"},
            "rules": named | {"plugin": rule.plugin, "settings": rule.settings},
            "exemptions": {
                "warehouse": self.hall.pk,
                "alarm": self.things["alarm"].pk,
                "reason": "Bunded",
                "expires_at": self.tomorrow.isoformat(),
            },
        }
        bodies = {f"api-{kind}-list": body for kind, body in bodies.items()}
        bodies["api-exemptions-revoke"] = {"reason": "Over"}
        bodies["api-gateway"] = {
            "fault": "",
            "batch": {"run": "r", "first_number": 0, "chunks": [{"received_s": 1, "data": "eA=="}]},
        }
        return json.dumps(bodies.get(route, {}))

    def _secret(self, visitor):
        return self.visitors[visitor].get("Authorization", "none").split()[-1]
