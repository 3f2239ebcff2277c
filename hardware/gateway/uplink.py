"""Sends the spool to the server, oldest first. A chunk leaves it only once it is confirmed."""

import base64
import logging
import sqlite3
import threading
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any

import httpx

from hardware.gateway.spool import Batch, Spool
from hardware.outlet import SHOW_LOSS_S
from hardware.screening import printable

logger = logging.getLogger(__name__)

BATCH_BYTES = 512 * 1024  # as base64, well within the server's limit
IDLE_S = 0.1
HEARTBEAT_S = 5.0
FIRST_RETRY_S = 0.5
LONGEST_RETRY_S = 10.0
LONGEST_RETRY_AFTER_S = 3600.0


class _RefusedError(Exception):
    def __init__(self, text: str, wait_s: float = 0.0) -> None:
        super().__init__(text)
        self.wait_s = wait_s


class Uplink:
    def __init__(self, client: httpx.Client, url: str, spool: Spool) -> None:
        self._client = client
        self._url = url
        self._spool = spool
        self._batch_bytes = BATCH_BYTES
        self._link_fault = ""
        self._told: str | None = None  # the fault that the server knows of; None if out of touch
        self._told_s = 0.0
        self._dropped_bytes, self._show_loss_until_s = 0, 0.0

    def report(self, fault: str) -> None:
        if fault:
            logger.warning("%s", fault)
        else:
            logger.info("The link to the hardware is open.")
        self._link_fault = fault

    def run(self, stop: threading.Event) -> None:
        retry_s, trouble = FIRST_RETRY_S, None
        while not stop.is_set():
            try:
                self._step()
            except (httpx.HTTPError, sqlite3.Error, _RefusedError) as error:
                if str(error) != trouble:
                    logger.warning("Cannot forward, so spooling: %s", printable(str(error)))
                trouble, self._told = str(error), None
                stop.wait(max(retry_s, getattr(error, "wait_s", 0.0)))
                retry_s = min(2 * retry_s, LONGEST_RETRY_S)
            else:
                if trouble != "":
                    logger.info("Forwarding to %s", self._url)
                retry_s, trouble = FIRST_RETRY_S, ""
                stop.wait(IDLE_S)

    def _step(self) -> None:
        fault = self._fault()
        if fault != self._told or time.monotonic() - self._told_s >= HEARTBEAT_S:
            self._post(fault, None)  # which also reads the server's clock
        if batch := self._spool.oldest(self._batch_bytes):
            self._post(fault, batch)
            self._spool.confirm(batch)

    def _fault(self) -> str:
        if self._spool.dropped_bytes != self._dropped_bytes:
            self._dropped_bytes = self._spool.dropped_bytes
            self._show_loss_until_s = time.monotonic() + SHOW_LOSS_S
        if self._link_fault or time.monotonic() >= self._show_loss_until_s:
            return printable(self._link_fault)
        return f"The gateway's spool was full, and dropped {self._dropped_bytes:,} bytes."

    def _post(self, fault: str, batch: Batch | None) -> None:
        body: dict[str, Any] = {"fault": fault}
        if batch:
            chunks = [
                {"received_s": at_s, "data": base64.b64encode(data).decode()}
                for at_s, data in batch.chunks
            ]
            body["batch"] = {"run": batch.run, "first_number": batch.first_number, "chunks": chunks}
        response = self._client.post(self._url, json=body, follow_redirects=False)
        if response.status_code == 413:  # a proxy's limit is lower than the server's
            self._batch_bytes = max(self._batch_bytes // 2, 1024)
        if response.status_code != 200:
            raise _RefusedError(_complaint(response), _retry_after_s(response))
        try:
            answer = response.json()
            server_s = float(answer["time_s"])
            setup = {"driver": str(answer["driver"]), "settings": dict(answer["settings"])}
        except (ValueError, LookupError, TypeError) as error:
            raise _RefusedError("The answer is not Palletwatch's. Check the address.") from error
        self._spool.set_clock(server_s)
        self._spool.keep_setup(setup)
        self._told, self._told_s = fault, time.monotonic()


def _complaint(response: httpx.Response) -> str:
    if response.is_redirect:
        return (
            f"The server redirects to {response.headers.get('Location')}. Give the final address."
        )
    is_json = "json" in response.headers.get("Content-Type", "")
    return f"HTTP {response.status_code} {response.text if is_json else response.reason_phrase}"


def _retry_after_s(response: httpx.Response) -> float:
    text, wait_s = response.headers.get("Retry-After", ""), 0.0
    with suppress(ValueError, OverflowError):
        if text.isdecimal():
            wait_s = float(text)
        else:  # a date, by the server's clock and not ours
            date = response.headers.get("Date")
            now_s = parsedate_to_datetime(date).timestamp() if date else time.time()
            wait_s = parsedate_to_datetime(text).timestamp() - now_s
    return min(wait_s, LONGEST_RETRY_AFTER_S)
