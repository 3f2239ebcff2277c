"""Health, for people and for monitors."""

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache

from palletwatch import health
from warehouse.models import Warehouse
from warehouse.pages.visit import Visit


def show(visit: Visit) -> HttpResponse:
    return visit.render(
        "pages/health.html",
        title="Health",
        problems=health.problems([visit.warehouse.pk]),
        registries=health.REGISTRIES,
    )


@login_not_required
@never_cache
def healthz(request: HttpRequest) -> HttpResponse:
    """Open to anyone, so it names nothing."""
    try:
        problems = health.problems(list(Warehouse.objects.values_list("pk", flat=True)))
    except Error:
        return JsonResponse({"status": "no database"}, status=503)
    if any(problem.stalled for problem in problems):
        return JsonResponse({"status": "stalled"}, status=503)
    return JsonResponse({"status": "ok"})
