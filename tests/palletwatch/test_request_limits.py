import json

import pytest
from asgiref.sync import async_to_sync

from palletwatch.request_limits import MAX_API_BYTES, MAX_PAGE_BYTES, limit_request_size

CHUNKED = (b"transfer-encoding", b"chunked")


def exchange(path, header, parts=(b"",)):
    """What the application got, what the wrapper answered, and how many parts went unread."""
    waiting, got, answered = list(parts), {}, []

    async def receive():
        if not waiting:
            return {"type": "http.disconnect"}
        return {"type": "http.request", "body": waiting.pop(0), "more_body": bool(waiting)}

    async def send(message):
        answered.append(message)

    async def application(scope, receive, send):
        got.update(headers=scope["headers"], body=b"")
        while (message := await receive())["type"] == "http.request":
            got["body"] += message["body"]

    scope = {"type": "http", "path": path, "headers": [header]}
    async_to_sync(limit_request_size(application))(scope, receive, send)
    return got, answered, len(waiting)


def length(size_bytes):
    return b"content-length", b"%d" % size_bytes


@pytest.mark.parametrize(("path", "limit"), [("/api/v1/", MAX_API_BYTES), ("/up/", MAX_PAGE_BYTES)])
def test_a_stated_length_over_the_limit_is_refused_unread(path, limit):
    assert exchange(path, length(limit))[0]
    got, (start, body), unread = exchange(path, length(limit + 1))
    assert (got, start["status"], unread) == ({}, 413, 1)
    assert f"{limit:,} bytes" in json.loads(body["body"])["detail"]


def test_a_chunked_body_is_refused_as_it_passes_the_limit():
    got, (start, _), unread = exchange("/api/v1/", CHUNKED, [b"x" * MAX_API_BYTES, b"x", b"x"])
    assert (got, start["status"], unread) == ({}, 413, 1)


@pytest.mark.parametrize("parts", [[b""], [b"a", b"b"], [b"a" * MAX_API_BYTES, b"b"]], ids=len)
def test_a_chunked_body_arrives_whole_with_its_length(parts):
    body = b"".join(parts)
    assert exchange("/up/", CHUNKED, parts) == (
        {"headers": [length(len(body))], "body": body},
        [],
        0,
    )


def test_a_sender_that_hangs_up_reaches_nothing():
    assert exchange("/api/v1/", CHUNKED, []) == ({}, [], 0)
