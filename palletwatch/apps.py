from django.apps import AppConfig
from django.conf import settings
from django.db.backends.signals import connection_created

from warehouse import keepalive, work


class PalletwatchConfig(AppConfig):
    name = "palletwatch"

    def ready(self) -> None:
        connection_created.connect(keepalive.watch)
        if settings.REDIS_URL:
            from palletwatch.celery import nudge

            work.waiting.connect(nudge)
