"""A lane of its own for posted readings, which come dozens of times a second.

The view is the usual one. Django's handler would give each request a new thread and a database
connection, and pass it through middleware for sessions, which costs more than storing the bytes.
"""

import asyncio
import re
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import IO, Any

from django import db
from django.core.exceptions import RequestAborted
from django.core.handlers.asgi import ASGIHandler, ASGIRequest
from django.core.handlers.exception import convert_exception_to_response
from django.http import HttpResponseBase
from django.middleware.common import CommonMiddleware
from django.middleware.security import SecurityMiddleware

from palletwatch.content_policy import add_policy
from palletwatch.request_limits import Application, Message, Receive, Send
from palletwatch.unavailable import AnswerUnavailable, no_storage

PATH = re.compile(r"/api/v1/connections/[0-9]{1,18}/ingest/")
THREADS = 4
MOST_WAIT_S = 5.0  # behind other posts


def with_ingest_lane(other: Callable[..., Awaitable[None]]) -> Application:
    lane = _Lane()

    async def route(scope: Message, receive: Receive, send: Send) -> None:
        is_ingest = scope["method"] == "POST" and PATH.fullmatch(scope["path"])
        await (lane.serve if is_ingest else other)(scope, receive, send)

    return route


class _Lane(ASGIHandler):
    def load_middleware(self, is_async: bool = False) -> None:
        # A connection keeps to one thread: a post that overtook another would make it late.
        self._threads = [ThreadPoolExecutor(1, "ingest") for _ in range(THREADS)]
        handler: Any = convert_exception_to_response(self._get_response)  # type: ignore[attr-defined]
        self._view_middleware: list[Any] = []
        self._template_response_middleware: list[Any] = []
        self._exception_middleware = [AnswerUnavailable(handler).process_exception]
        for middleware in (CommonMiddleware, SecurityMiddleware, add_policy):
            handler = convert_exception_to_response(middleware(handler))
        self._middleware_chain = handler

    async def serve(self, scope: Any, receive: Any, send: Any) -> None:
        try:
            body = await self.read_body(receive)
        except RequestAborted:
            return
        with body:
            thread = self._threads[int(scope["path"].split("/")[-3]) % THREADS]
            turn = thread.submit(self._answer, scope, body)
            answer = asyncio.wrap_future(turn)
            await asyncio.wait([answer], timeout=MOST_WAIT_S)
            if turn.cancel():  # it has not begun, so nothing of it is stored
                response: HttpResponseBase = add_policy(no_storage)(ASGIRequest(scope, body))
            else:
                response = await answer
        await self.send_response(response, send)

    def _answer(self, scope: Any, body: IO[bytes]) -> HttpResponseBase:
        request, refusal = self.create_request(scope, body)
        response = self.get_response(request) if request else refusal
        assert response is not None
        if db.connection.errors_occurred:
            db.connection.close()
        return response
