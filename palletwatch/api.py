"""The routes under /api/v1/, and the one endpoint that spans every app."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import include, path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.generic import TemplateView
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import DefaultRouter
from rest_framework.views import APIView

from compliance.api import alarms, audit, exemptions, rules
from compliance.models import Alarm, JudgeState
from hardware.api import connections, gateway, ingest
from palletwatch import health
from tracking.api import handling, installations, tags
from warehouse.api import epcis, events, materials, pallets, site, whereabouts
from warehouse.api.authentication import rights_of
from warehouse.models import Warehouse


class GaugeSerializer(serializers.Serializer[Any]):
    rule = serializers.IntegerField()
    name = serializers.CharField()
    measured = serializers.CharField(help_text="An exact decimal, in `unit`.")
    limit = serializers.CharField(help_text="An exact decimal, in `unit`.")
    unit = serializers.CharField()
    uncounted = serializers.IntegerField(help_text="Pallets whose amount could not be added.")


class ProblemSerializer(serializers.Serializer[Any]):
    text = serializers.CharField()
    stalled = serializers.BooleanField(help_text="Alarms and places are out of date.")


class StatusSerializer(serializers.Serializer[Any]):
    judged_at = serializers.DateTimeField(allow_null=True)
    all_clear = serializers.BooleanField(help_text="Every count is 0, and there is no problem.")
    active_alarms = serializers.IntegerField(help_text="With those shelved or suppressed.")
    shelved_alarms = serializers.IntegerField()
    suppressed_alarms = serializers.IntegerField()
    returned_alarms = serializers.IntegerField(help_text="Ended, but not acknowledged.")
    problems = ProblemSerializer(many=True)
    gauges = GaugeSerializer(many=True)


class StatusView(APIView):
    @extend_schema(responses=StatusSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Whether it is being checked. Only `all_clear` says that all is clear."""
        get_object_or_404(rights_of(request).visible(Warehouse), pk=pk)
        # Alarms are counted last, so that they are at least as new as the claim to be current.
        problems = health.problems([pk])
        state = JudgeState.objects.filter(pk=pk).first() or JudgeState()
        tally = Alarm.objects.filter(warehouse=pk).tally()
        status = {
            "all_clear": not (problems or any(tally.values())),
            "problems": problems,
            "judged_at": state.judged_at,
            "gauges": state.gauges,
            "active_alarms": tally["active"],
            "shelved_alarms": tally["shelved"],
            "suppressed_alarms": tally["suppressed"],
            "returned_alarms": tally["ended"],
        }
        return Response(StatusSerializer(status).data)


@csrf_exempt
@login_not_required
def no_such_route(request: HttpRequest) -> JsonResponse:
    """Django would redirect a path that lacks its slash, and clients follow that with a GET."""
    detail = "No such route. Does it lack its final slash? /api/v1/docs/ lists them all."
    return JsonResponse({"detail": detail}, status=404)


router = DefaultRouter()
router.include_format_suffixes = False
for prefix, viewset in {
    "warehouses": site.WarehouseViewSet,
    "zones": site.ZoneViewSet,
    "walls": site.WallViewSet,
    "racks": site.RackViewSet,
    "slots": site.SlotViewSet,
    "hazard-classes": materials.HazardClassViewSet,
    "materials": materials.MaterialViewSet,
    "pallets": pallets.PalletViewSet,
    "vehicles": pallets.VehicleViewSet,
    "whereabouts": whereabouts.WhereaboutsViewSet,
    "whereabouts-history": whereabouts.PastWhereaboutsViewSet,
    "events": events.StockEventViewSet,
    "installations": installations.InstallationViewSet,
    "beacons": installations.BeaconViewSet,
    "tags": tags.TagViewSet,
    "tag-bindings": tags.TagBindingViewSet,
    "reviews": handling.ReviewViewSet,
    "connections": connections.ConnectionViewSet,
    "rules": rules.RuleViewSet,
    "alarms": alarms.AlarmViewSet,
    "exemptions": exemptions.ExemptionViewSet,
    "audit": audit.AuditViewSet,
}.items():
    router.register(prefix, viewset, basename=f"api-{prefix}")

urlpatterns = [
    path("connections/<int:pk>/ingest/", ingest.IngestView.as_view(), name="api-ingest"),
    path("connections/<int:pk>/gateway/", gateway.GatewayView.as_view(), name="api-gateway"),
    path("warehouses/<int:pk>/status/", StatusView.as_view(), name="api-status"),
    path("epcis/events", epcis.EpcisEventsView.as_view(), name="api-epcis-events"),
    path("warehouses/<int:pk>/", include("palletwatch.wms_api")),
    path("vehicles/<int:pk>/reports/", handling.VehicleReportsView.as_view(), name="api-reports"),
    *router.urls,
    path("schema/", SpectacularJSONAPIView.as_view(), name="api-schema"),
    path("docs/", TemplateView.as_view(template_name="api/docs.html"), name="api-docs"),
    re_path("", no_such_route),
]
