"""A real HTTP server and a real mail server on loopback, and ways to run the outbox."""

import email
import email.policy
import json
import os
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from unittest import mock

from aiosmtpd.controller import Controller
from django.utils import timezone

from palletwatch.pipeline import STAGES
from tests.support.processes import free_port
from warehouse.models import Delivery

KEY = "a-signing-key-of-some-length"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        request = SimpleNamespace(headers=self.headers, body=body, json=json.loads(body))
        self.server.requests.append(request)
        self.server.answer(self)

    def reply(self, status, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def web_server():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.requests, server.answer = [], lambda handler: handler.reply(200)
        server.address = f"127.0.0.1:{server.server_port}"
        server.fields = {
            "kind": "webhook",
            "webhook_url": f"http://{server.address}/hook-token",
            "signing_key": KEY,
        }
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class _Mailbox(list):
    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address.startswith("gone@"):
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        message.sent_to = envelope.rcpt_tos
        self.append(message)
        return "250 OK"


@contextmanager
def mail_server(**options):
    mailbox = _Mailbox()
    server = Controller(mailbox, "127.0.0.1", free_port(), server_hostname="localhost", **options)
    settings = {
        "PALLETWATCH_SMTP_HOST": "127.0.0.1",
        "PALLETWATCH_SMTP_PORT": str(server.port),
        "PALLETWATCH_SMTP_SECURITY": "none",
        "PALLETWATCH_SMTP_USER": "",
        "PALLETWATCH_MAIL_FROM": "palletwatch@example.com",
    }
    server.start()
    try:
        with mock.patch.dict(os.environ, settings):
            yield mailbox
    finally:
        server.stop()


def sweep():
    stage = STAGES["deliver"]
    for lane in stage.due():
        while stage.run(lane):
            pass


def sweep_later():
    """As if every pause and lease had run out."""
    Delivery.objects.update(due_at=timezone.now())
    sweep()
