import os

from channels.routing import ProtocolTypeRouter
from django.core.asgi import get_asgi_application

from palletwatch.request_limits import limit_request_size

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "palletwatch.settings")
_http = get_asgi_application()

from palletwatch.live.routing import websockets  # noqa: E402 (it needs the models loaded)

application = ProtocolTypeRouter({"http": limit_request_size(_http), "websocket": websockets})
