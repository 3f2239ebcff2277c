"""What the four ways of sending share."""

import json
import os
import ssl
from collections.abc import Mapping
from typing import Any

from warehouse.models import Delivery

TIMEOUT_S = 10.0


class SendError(Exception):
    """Its text is shown and stored, so it must hold no secret."""

    def __init__(self, cause: str, is_final: bool = False) -> None:
        super().__init__(cause)
        self.is_final = is_final  # the fault lies in this message, so trying again is no use


def network_cause(error: BaseException | None) -> str:
    while error:
        if isinstance(error, ssl.SSLCertVerificationError):
            return f"its certificate is not trusted ({error.verify_message})"
        if isinstance(error, ssl.SSLError):
            return "TLS failed, so check the port and whether it expects TLS"
        if isinstance(error, TimeoutError):
            return f"no answer within {TIMEOUT_S:g} s"
        if isinstance(error, OSError) and error.errno:
            return (os.strerror(error.errno) if error.errno > 0 else str(error.strerror)).lower()
        if isinstance(error, BaseExceptionGroup):  # one for each address of the host
            error = error.exceptions[0]
        else:
            error = error.__cause__ or error.__context__
    return "it hung up, or speaks another protocol"


def envelope(delivery: Delivery, present: Mapping[str, Any]) -> bytes:
    document = {
        "id": str(delivery.message_id),
        "event": delivery.event,
        "warehouse": {"id": delivery.warehouse_id, "name": delivery.warehouse.name},
        **delivery.data,
        **present,
    }
    return json.dumps(document).encode()
