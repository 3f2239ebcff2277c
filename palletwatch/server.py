"""The web server, with the pipeline beside it when there are no workers."""

import gc
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress

import uvicorn
from django import db
from django.conf import settings
from filelock import FileLock, Timeout

from compliance.advice.mirror import kept_warm
from palletwatch.asgi import application
from palletwatch.single import running_pipeline
from tracking.live import prepare_filters
from warehouse import push
from warehouse.errors import InputError

MAX_WEBSOCKET_MESSAGE_BYTES = 4096
# Left to reconnect for long, the pool pauses for minutes. Once it gives up, a request tries anew.
POOL = {"min_size": 4, "max_size": 32, "timeout": 5, "reconnect_timeout": 2}


def bind(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise InputError(f"Cannot listen on {host} port {port}: {error.strerror}.") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _pool_connections() -> None:
    """Each request has a thread of its own, which would otherwise connect anew."""
    if db.connection.vendor == "postgresql":
        db.connection.close()
        db.connection.settings_dict["CONN_HEALTH_CHECKS"] = True
        db.connection.settings_dict.setdefault("OPTIONS", {})["pool"] = POOL


def run(listener: socket.socket, on_ready: Callable[[], None]) -> None:
    """Serve until interrupted. `on_ready` is called, on the server's loop, once it answers."""

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            push.use_running_loop()
            sys.setswitchinterval(0.001)  # or a live map's reading holds up each step of a post
            gc.freeze()  # or a full collection walks every loaded module in the middle of a page
            on_ready()

    _pool_connections()
    config = uvicorn.Config(
        application,
        lifespan="off",
        log_config=None,
        access_log=False,
        forwarded_allow_ips=list(settings.ENVIRONMENT.proxies) or None,
        ws_max_size=MAX_WEBSOCKET_MESSAGE_BYTES,
        timeout_graceful_shutdown=3,
    )
    # uvicorn raises the signal again once it has stopped; the pipeline must get to stop too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        if not settings.REDIS_URL:
            try:
                stack.enter_context(FileLock(settings.DATA_DIR / "serve.lock", timeout=0))
            except Timeout as error:
                raise InputError(f"Palletwatch already runs on {settings.DATA_DIR}.") from error
            prepare_filters()
            stack.enter_context(running_pipeline())
        stack.enter_context(kept_warm())
        Server(config).run([listener])
