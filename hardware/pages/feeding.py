"""Tells an administrator how to get readings into a connection."""

from django.utils.html import format_html

from hardware.contract import drivers
from hardware.models import Capture, Connection
from hardware.mqtt_link import topics_of
from warehouse.errors import InputError
from warehouse.pages.visit import Visit

_TOKEN = ("Token", "Issue one under “Ingest tokens”. It is shown once.")
_READER = (
    "Who reads it",
    "The server, or with Celery workers “palletwatch connect”. Changes apply within seconds.",
)


def feed_path(connection: Connection) -> str:
    is_gateway = connection.transport == Connection.Transport.GATEWAY
    return f"/api/v1/connections/{connection.pk}/{'gateway' if is_gateway else 'ingest'}/"


def instructions(visit: Visit, connection: Connection) -> list[tuple[str, str]]:
    try:
        plugin = drivers.get(connection.driver)
        driver = plugin(plugin.parse_settings(connection.settings))
        topics = topics_of(driver) if connection.transport == "mqtt" else []
    except InputError as error:
        return [("Driver", str(error))]
    url = visit.request.build_absolute_uri(feed_path(connection))
    match connection.transport:
        case "http" if connection.driver == "find3":
            server = visit.request.build_absolute_uri("/find3/TOKEN")
            return [_TOKEN, ("Server address for FIND3 clients", _code(server))]
        case "http":
            header = '-H "Authorization: Bearer $PALLETWATCH_TOKEN"'
            return [_TOKEN, ("Post", _code(f"curl {header} --data-binary @FILE {url}"))]
        case "gateway":
            source = "--port /dev/ttyACM0" if "serial" in driver.transports else "--mqtt-host HOST"
            return [
                ("Token", f"{_TOKEN[1]} Put it in PALLETWATCH_TOKEN."),
                ("Run beside the hardware", _code(f"palletwatch gateway {url} {source}")),
            ]
        case "mqtt":
            return [(f"Publish to {connection.broker} under", _code(" ".join(topics))), _READER]
        case "serial":
            baud = connection.baud or driver.baud
            return [("Plug the device in", f"At {connection.port}, {baud} baud."), _READER]
    has_ended = Capture.objects.filter(connection=connection, played=True).exists()
    return [
        ("Replay", "It has ended." if has_ended else "It plays once, while switched on."),
        ("To play it again", "Switch this connection off, save, and switch it on."),
    ]


def _code(text: str) -> str:
    return format_html('<code class="user-select-all">{}</code>', text)
