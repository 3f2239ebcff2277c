"""The event query of the EPCIS 2.0 REST binding."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from warehouse.api.authentication import rights_of
from warehouse.errors import InputError
from warehouse.events.epcis import document, query
from warehouse.models import StockEvent

_PROBLEMS = {
    400: "QueryParameterException",
    401: "SecurityException",
    403: "SecurityException",
    406: "NotAcceptableException",
}


class LinkedDataRenderer(JSONRenderer):
    media_type = "application/ld+json"


def _parameter(name: str) -> OpenApiParameter:
    shape: dict[str, Any] = {"type": "string", "minLength": 1}
    if name == "perPage":
        shape = {"type": "integer", "minimum": 1, "default": query.DEFAULT_PER_PAGE}
    elif name.startswith(("GE_", "LT_")):
        shape = {"type": "string", "format": "date-time"}
    return OpenApiParameter(name, shape, enum=query.CHOICES.get(name))


class EpcisEventsView(APIView):
    renderer_classes = [JSONRenderer, LinkedDataRenderer]
    refusal_media_type = "application/problem+json"

    @extend_schema(
        parameters=[_parameter(name) for name in query.PARAMETERS],
        responses={200: {"type": "object", "required": ["@context", "type", "epcisBody"]}},
    )
    def get(self, request: Request) -> Response:
        """The events as an EPCISQueryDocument. Follow the `Link` header; join values with |."""
        asked = {}
        for name, values in request.query_params.lists():
            if len(values) > 1 or not values[0].strip() or "\0" in values[0]:
                raise InputError(f"{name}: give it once, with a value. Join several with |.")
            asked[name] = values[0]
        rows = StockEvent.objects.filter(warehouse_id__in=list(rights_of(request).roles))
        entries, token = query.page_of(rows, asked)
        headers = {"GS1-EPCIS-Version": document.VERSION, "GS1-CBV-Version": document.VERSION}
        if token:
            url = replace_query_param(request.build_absolute_uri(), "nextPageToken", token)
            headers["Link"] = f'<{url}>; rel="next"'
        return Response(document.query_document(entries), headers=headers)

    def handle_exception(self, exc: Exception) -> Response:
        """The binding wants a refusal as an RFC 7807 problem."""
        response = super().handle_exception(exc)
        if problem := _PROBLEMS.get(response.status_code):
            response.content_type = self.refusal_media_type
            response.data = {
                "type": f"epcisException:{problem}",
                "title": response.status_text,
                "status": response.status_code,
                "detail": response.data.get("detail") or str(exc),
            }
        return response
