"""Gives a replay connection its capture."""

import hashlib

from django.db import transaction

from hardware.contract import drivers
from hardware.models import Capture, Connection
from hardware.replay import check_capture
from hardware.screening import printable


@transaction.atomic
def save_with_capture(connection: Connection, name: str, data: bytes) -> None:
    plugin = drivers.get(connection.driver)
    check_capture(plugin(plugin.parse_settings(connection.settings)), data)
    digest = hashlib.sha256(data).hexdigest()[:12]
    connection.capture_name = f"{printable(name, 120)} ({len(data):,} bytes, SHA-256 {digest})"
    connection.save()
    Capture.objects.filter(connection=connection).delete()
    Capture.objects.create(connection=connection, data=data)
