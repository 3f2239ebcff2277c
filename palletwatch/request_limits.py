"""Refuses an oversized request before Django, which stores a whole body before it looks at it."""

import json
from collections.abc import Awaitable, Callable, MutableMapping
from tempfile import SpooledTemporaryFile
from typing import Any

from django.template.loader import render_to_string

from palletwatch.content_policy import POLICY
from warehouse.sheets.inventory import MAX_BYTES as MAX_SHEET_BYTES

MAX_API_BYTES = 1024 * 1024
MAX_PAGE_BYTES = MAX_SHEET_BYTES + 1024 * 1024  # a sheet, and the form around it

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Application = Callable[[Message, Receive, Send], Awaitable[None]]


def limit_request_size(app: Callable[..., Awaitable[None]]) -> Application:
    async def limited(scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await app(scope, receive, send)
            return
        path = scope["path"].removeprefix(scope.get("root_path", ""))
        limit_bytes = MAX_API_BYTES if path.startswith("/api/") else MAX_PAGE_BYTES
        headers = dict(scope["headers"])
        if b"transfer-encoding" in headers:
            await _measure_first(app, scope, receive, send, limit_bytes)
        elif int(headers.get(b"content-length", 0)) > limit_bytes:  # the server checked its form
            await _refuse(scope, send, limit_bytes)
        else:
            await app(scope, receive, send)

    return limited


async def _measure_first(
    app: Application, scope: Message, receive: Receive, send: Send, limit_bytes: int
) -> None:
    """Hand on a chunked body with its length: without one, Django's parsers see no body."""
    with SpooledTemporaryFile(MAX_API_BYTES) as body:
        more = True
        while more:
            message = await receive()
            if message["type"] == "http.disconnect":
                return
            body.write(message.get("body", b""))
            if body.tell() > limit_bytes:
                await _refuse(scope, send, limit_bytes)
                return
            more = message.get("more_body", False)
        size_bytes = body.tell()
        body.seek(0)

        async def replay() -> Message:
            if body.closed:
                return await receive()
            part = body.read(MAX_API_BYTES)
            if body.tell() == size_bytes:
                body.close()
            return {"type": "http.request", "body": part, "more_body": not body.closed}

        framing = (b"transfer-encoding", b"content-length")
        headers = [header for header in scope["headers"] if header[0] not in framing]
        headers.append((b"content-length", b"%d" % size_bytes))
        await app({**scope, "headers": headers}, replay, send)


async def _refuse(scope: Message, send: Send, limit_bytes: int) -> None:
    if b"text/html" in dict(scope["headers"]).get(b"accept", b""):
        kind = b"text/html; charset=utf-8"
        body = render_to_string("413.html", {"limit_bytes": limit_bytes}).encode()
    else:
        kind = b"application/json"
        body = json.dumps({"detail": f"A request holds at most {limit_bytes:,} bytes."}).encode()
    # The connection stays open: closing it on a client that is still sending loses the answer.
    headers = [(b"content-type", kind), (b"content-length", b"%d" % len(body))]
    headers.append((b"content-security-policy", POLICY.encode()))
    await send({"type": "http.response.start", "status": 413, "headers": headers})
    await send({"type": "http.response.body", "body": body})
