"""What the OpenAPI generator cannot see for itself: tokens, the reason header and refusals."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from warehouse.audit.context import MAX_REASON_CHARS

REASON_HEADER = "X-Audit-Reason"

_REFUSALS = {
    "400": "Invalid input: each field at fault, with its messages.",
    "401": "No usable token.",
    "403": "The role or the token's scope does not allow it.",
    "404": "It does not exist, or belongs to a warehouse that the caller cannot see.",
}
_WRITE_REFUSALS = {
    "409": "It is in use, or in no state for this.",
    "413": "The body is too large.",
    "415": "The body is not application/json.",
}


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "warehouse.api.authentication.BearerAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class Schema(AutoSchema):
    def get_override_parameters(self) -> list[Any]:
        if self.method == "GET" or not hasattr(self.view, "editing"):
            return []
        text = {"type": "string", "maxLength": MAX_REASON_CHARS}
        return [OpenApiParameter(REASON_HEADER, text, "header", description="Why, for the trail.")]

    def get_operation(self, *arguments: Any, **options: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*arguments, **options)
        if operation:
            refusals = _REFUSALS if self.method == "GET" else _REFUSALS | _WRITE_REFUSALS
            for status, meaning in refusals.items():
                media_type = getattr(self.view, "refusal_media_type", "application/json")
                content = {media_type: {"schema": {"type": "object"}}}
                operation["responses"][status] = {"description": meaning, "content": content}
        return operation
