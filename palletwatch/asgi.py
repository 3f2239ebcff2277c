import os

from channels.routing import ProtocolTypeRouter
from django.core.asgi import get_asgi_application

from palletwatch.request_limits import limit_request_size

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "palletwatch.settings")
_http = get_asgi_application()

from palletwatch.ingest_lane import with_ingest_lane  # noqa: E402 (these need the models loaded)
from palletwatch.live.routing import websockets  # noqa: E402
from warehouse.events.waiting import LongPolling  # noqa: E402

_polled = LongPolling(with_ingest_lane(_http), "/api/v1/events/")
application = ProtocolTypeRouter({"http": limit_request_size(_polled), "websocket": websockets})
