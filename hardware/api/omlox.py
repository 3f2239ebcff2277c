"""Where a positioning system pushes its locations, as it would to an omlox hub."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods
from rest_framework.exceptions import APIException, NotAuthenticated

from hardware.api import feeding


@csrf_exempt
@login_not_required
@require_http_methods(["PUT"])
def locations(request: HttpRequest) -> HttpResponse:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    try:
        if scheme.lower() != "bearer":
            raise NotAuthenticated("Send the connection's ingest token as a bearer token.")
        feeding.store(feeding.connection_of(secret.strip(), "omlox"), feeding.read_body(request))
    except APIException as error:
        status = error.status_code
        headers = {"WWW-Authenticate": 'Bearer realm="Palletwatch"'} if status == 401 else {}
        return JsonResponse({"code": status, "message": str(error)}, status=status, headers=headers)
    return HttpResponse(status=204)


urlpatterns = [re_path(r"^omlox/v2/providers/(?:locations|[^/]+/location)/?$", locations)]
