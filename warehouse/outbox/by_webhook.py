"""A signed POST."""

import asyncio
import hmac
import logging
import time

import httpx

from warehouse.models import Destination
from warehouse.outbox import sending
from warehouse.outbox.sending import SendError

_MESSAGE_REFUSED = (400, 413, 422)

# Below this level it logs each address, which may hold a token.
logging.getLogger("httpx").setLevel(logging.WARNING)


def send(destination: Destination, message_id: str, body: bytes) -> None:
    timestamp = str(int(time.time()))
    digest = hmac.digest(
        destination.signing_key.encode(), f"{timestamp}.".encode() + body, "sha256"
    )
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "Palletwatch",
        "Palletwatch-Delivery": message_id,
        "Palletwatch-Timestamp": timestamp,
        "Palletwatch-Signature": f"sha256={digest.hex()}",
    }
    try:
        status = asyncio.run(_post(destination.webhook_url, headers, body))
    except (httpx.HTTPError, OSError) as error:
        raise SendError(f"Cannot reach the receiver: {sending.network_cause(error)}.") from None
    if 300 <= status < 400:
        raise SendError(f"The receiver redirects ({status}). Give the address that it leads to.")
    if not 200 <= status < 300:
        raise SendError(f"The receiver answered {status}.", status in _MESSAGE_REFUSED)


async def _post(url: str, headers: dict[str, str], body: bytes) -> int:
    """One time limit covers it all, however the answer trickles. Its body is never read."""
    async with (
        httpx.AsyncClient(follow_redirects=False, timeout=None) as client,
        asyncio.timeout(sending.TIMEOUT_S),
        client.stream("POST", url, headers=headers, content=body) as response,
    ):
        return response.status_code
