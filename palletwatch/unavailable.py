"""Tells a sender to come back when what failed was not its request, and not a bug."""

import errno
import logging
import sqlite3
import sys

from django import db
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin
from django.views import defaults

from warehouse.errors import OverloadError

logger = logging.getLogger(__name__)

RETRY_AFTER_S = 2

# By prefix: connection, read-only, frozen, deadlock, resources, lock, shutdown, I/O.
_PASSING_SQLSTATES = ("08", "25006", "25P03", "40", "53", "55P03", "57", "58")
_PASSING_SQLITE_CODES = (
    *(sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_READONLY),
    *(sqlite3.SQLITE_IOERR, sqlite3.SQLITE_FULL, sqlite3.SQLITE_CANTOPEN),
)


class AnswerUnavailable(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, OverloadError):
            return _come_back(request, 429, str(error))
        if not _will_pass(error):
            return None
        logger.error("Storage is unavailable: %s", error)
        return no_storage(request)


def server_error(request: HttpRequest) -> HttpResponse:
    """For what other middleware raises, which `process_exception` is not shown."""
    return no_storage(request) if _will_pass(sys.exception()) else defaults.server_error(request)


def _will_pass(error: BaseException | None) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    if not isinstance(error, db.Error):
        return False
    if code := getattr(error.__cause__, "sqlite_errorcode", None):
        return code & 0xFF in _PASSING_SQLITE_CODES
    if state := getattr(error.__cause__, "sqlstate", None):
        return bool(state.startswith(_PASSING_SQLSTATES))
    return isinstance(error, db.OperationalError | db.InterfaceError)  # no server has answered


def no_storage(request: HttpRequest) -> HttpResponse:
    return _come_back(request, 503, "The database is down, busy or out of space.")


def _come_back(request: HttpRequest, status: int, cause: str) -> HttpResponse:
    headers = {"Retry-After": str(RETRY_AFTER_S)}
    if "text/html" in request.headers.get("Accept", ""):
        page = render_to_string("unavailable.html", {"cause": cause})
        return HttpResponse(page, status=status, headers=headers)
    return JsonResponse({"detail": f"{cause} Try again."}, status=status, headers=headers)
