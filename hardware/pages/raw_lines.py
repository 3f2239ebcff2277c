"""A connection's latest bytes, as they arrived."""

from datetime import UTC, datetime
from itertools import groupby

from django.db.models import BinaryField
from django.db.models.functions import Greatest, Length, Substr
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from hardware.models import Connection
from hardware.screening import printable
from warehouse.models import Role
from warehouse.pages.display import shown
from warehouse.pages.visit import Visit, require

MOST_BATCHES, MOST_LINES = 100, 100
MOST_BYTES = 4096  # from the end of each batch
MOST_LINE_CHARS = 500
HEX_LINE_BYTES = 24


def show(visit: Visit, pk: int) -> HttpResponse:
    connection = get_object_or_404(Connection, pk=pk, installation__warehouse=visit.warehouse)
    require(visit.has(Role.ADMINISTRATOR))
    tail = Substr(
        "data", Greatest(Length("data") - (MOST_BYTES - 1), 1), output_field=BinaryField()
    )
    newest = connection.inbox.order_by("-pk").values_list("received_s", tail)[:MOST_BATCHES]
    batches = [(received_s, bytes(data or b"")) for received_s, data in newest][::-1]
    # A stream's batches end anywhere, but each request is a whole.
    joint = b"\n" if connection.transport == Connection.Transport.HTTP else b""
    lines = []
    for has_data, run in groupby((data for _, data in batches), bool):
        lines += _lines(list(run), joint) if has_data else ["(break in the stream)"]
    return visit.render(
        "hardware/raw_lines.html",
        title=f"Raw lines of {connection}",
        lines=lines[-MOST_LINES:],
        until=batches and shown(datetime.fromtimestamp(batches[-1][0], UTC), visit.units),
    )


def _lines(pieces: list[bytes], joint: bytes) -> list[str]:
    text = joint.join(pieces).decode(errors="replace")
    odd = sum(char == "\ufffd" or (char < " " and char not in "\r\n\t") for char in text)
    if odd <= len(text) // 20:
        return [printable(line, MOST_LINE_CHARS) for line in text.splitlines() if line]
    data = b"".join(pieces)
    return [data[at : at + HEX_LINE_BYTES].hex(" ") for at in range(0, len(data), HEX_LINE_BYTES)]
