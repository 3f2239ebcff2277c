from channels.generic.websocket import AsyncWebsocketConsumer
from channels.routing import URLRouter
from channels.sessions import CookieMiddleware
from django.urls import path, re_path

from palletwatch.live.consumer import LiveConsumer


class NotFound(AsyncWebsocketConsumer):
    channel_layer_alias = None

    async def connect(self) -> None:
        await self.close()


websocket_patterns = [path("w/<int:warehouse_id>/live/", LiveConsumer.as_asgi())]

websockets = CookieMiddleware(URLRouter([*websocket_patterns, re_path("", NotFound.as_asgi())]))
