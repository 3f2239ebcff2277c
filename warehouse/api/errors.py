"""The answers to what the models and services refuse."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core import exceptions as django_errors
from rest_framework.exceptions import (
    APIException,
    ErrorDetail,
    NotAuthenticated,
    UnsupportedMediaType,
    ValidationError,
)
from rest_framework.fields import get_error_detail
from rest_framework.response import Response
from rest_framework.views import exception_handler

from warehouse.errors import InputError

_NO_TOKEN = "Send the header Authorization: Bearer <token>. Sign in at /tokens/ to get a token."
_NOT_JSON = "Send the header Content-Type: application/json."


class ConflictError(APIException):
    status_code = 409


class TooLargeError(APIException):
    status_code = 413


def answer(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, django_errors.ValidationError):
        error = ValidationError(_by_field(error))
    elif isinstance(error, InputError):
        error = ValidationError({"non_field_errors": [str(error)]})
    elif isinstance(error, django_errors.TooManyFieldsSent):
        error = ValidationError({"detail": "The query has too many parameters."})
    elif isinstance(error, NotAuthenticated):
        error.detail = ErrorDetail(_NO_TOKEN, error.default_code)
    elif isinstance(error, UnsupportedMediaType):
        error.detail = ErrorDetail(f"{error.detail} {_NOT_JSON}", error.default_code)
    return exception_handler(error, context)


@contextmanager
def faults_under(*path: str | int) -> Iterator[None]:
    """Report what a model refuses as a fault in this part of the body."""
    try:
        yield
    except django_errors.ValidationError as error:
        faults = _by_field(error)
        for step in reversed(path):
            faults = {str(step): faults}
        raise ValidationError(faults) from error


def _by_field(error: django_errors.ValidationError) -> dict[str, Any]:
    details = get_error_detail(error)
    faults = details if isinstance(details, dict) else {django_errors.NON_FIELD_ERRORS: details}
    return {
        "non_field_errors" if name == django_errors.NON_FIELD_ERRORS else name: messages
        for name, messages in faults.items()
    }
