"""The content security policy: a page runs, loads and posts to this server's files alone."""

from collections.abc import Callable
from typing import Any

from asgiref.sync import iscoroutinefunction
from django.http import HttpRequest, HttpResponse
from django.utils.decorators import sync_and_async_middleware

HEADER = "Content-Security-Policy"
POLICY = "; ".join(
    [
        "default-src 'none'",
        "script-src 'self'",
        "style-src 'self'",
        "img-src 'self' data:",  # Bootstrap draws its ticks and arrows from data: addresses
        "connect-src 'self'",
        "form-action 'self'",
        "base-uri 'none'",
        "frame-ancestors 'none'",
    ]
)


@sync_and_async_middleware
def add_policy(get_response: Callable[[HttpRequest], Any]) -> Callable[[HttpRequest], Any]:
    """In both forms, so that a request is not handed to another thread for one header."""

    def marked(response: HttpResponse) -> HttpResponse:
        response[HEADER] = POLICY
        return response

    async def in_loop(request: HttpRequest) -> HttpResponse:
        return marked(await get_response(request))

    def in_thread(request: HttpRequest) -> HttpResponse:
        return marked(get_response(request))

    return in_loop if iscoroutinefunction(get_response) else in_thread
