"""Views that a page's script calls: JSON in and out, and a refusal as {"error": text}."""

import json
from collections.abc import Callable
from functools import wraps
from typing import Any, NoReturn

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse

from warehouse.errors import InputError
from warehouse.models import Role
from warehouse.pages.visit import REFUSALS, View, Visit, refusal_text

MAX_BODY_BYTES = 16_000_000

Body = dict[str, Any]
JsonView = Callable[..., Body | HttpResponse]


def json_view(
    view: JsonView | None = None,
    *,
    methods: tuple[str, ...] = ("POST",),
    role: Role = Role.ADMINISTRATOR,
    max_bytes: int = MAX_BODY_BYTES,
) -> Any:
    """Decorates `view(visit, body, **keys)`, with or without options. A GET's body is empty.

    An InputError is answered with 400, or with its own `status` if it has one.
    """

    def decorate(view: JsonView) -> View:
        @wraps(view)
        def respond(visit: Visit, **keys: Any) -> HttpResponse:
            request = visit.request
            if not visit.has(role):
                return json_error(f"This needs the role of {role.label.lower()}.", 403)
            if request.method not in methods:
                refusal = json_error(f"Use {' or '.join(methods)} here.", 405)
                refusal["Allow"] = ", ".join(methods)
                return refusal
            try:
                body = {} if request.method == "GET" else read_body(request, max_bytes)
                answer = view(visit, body, **keys)
            except PermissionDenied:
                return json_error("You may not do this.", 403)
            except REFUSALS as error:
                return json_error(refusal_text(error), getattr(error, "status", 400))
            return answer if isinstance(answer, HttpResponse) else _json(answer)

        return respond

    return decorate(view) if view else decorate


def json_error(text: str, status: int = 400) -> JsonResponse:
    return _json({"error": text}, status)


def _json(body: Body, status: int = 200) -> JsonResponse:
    """Users' text holds no markup, even if the answer is saved and opened as a page."""
    response = JsonResponse(body, status=status)
    response.content = response.content.replace(b"<", rb"\u003c")
    return response


def read_body(request: HttpRequest, max_bytes: int = MAX_BODY_BYTES) -> Body:
    if request.content_type != "application/json":
        raise InputError("Send JSON, with the content type application/json.")
    data = request.read(max_bytes + 1)
    if len(data) > max_bytes:
        raise InputError(f"The request is larger than the limit of {max_bytes / 1e6:g} MB.")
    try:
        body = json.loads(data, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The request is not valid JSON: {error}.") from error
    if not isinstance(body, dict):
        raise InputError("The request must be a JSON object.")
    return body


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a number")
