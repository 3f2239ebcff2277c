from django.apps import AppConfig
from django.conf import settings

from warehouse import work


class PalletwatchConfig(AppConfig):
    name = "palletwatch"

    def ready(self) -> None:
        if settings.REDIS_URL:
            from palletwatch.celery import send

            work.waiting.connect(send)
