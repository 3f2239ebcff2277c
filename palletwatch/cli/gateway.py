"""`palletwatch gateway`: forward a serial port or an MQTT broker to a server."""

import hashlib
import logging
import re
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any

import click
import httpx
from pydantic import SecretStr

from hardware.gateway.reader import Source, read
from hardware.gateway.spool import Spool
from hardware.gateway.uplink import Uplink
from hardware.mqtt_link import Broker
from hardware.saved_text import text_blocks
from hardware.serial_line import check_port_url
from palletwatch.environment import read_own
from warehouse.addresses import check_host, tls_context
from warehouse.errors import InputError

MAX_FILE_BYTES = 1024 * 1024
TIMEOUT_S = 20

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_URL = re.compile(r"https?://[^\s/@?#]+(?:/[^\s?#]*)?/api/v1/connections/\d+/gateway/")


@click.command()
@click.argument("url")
@click.option("--token-file", type=_FILE, help="Holds the ingest token; else PALLETWATCH_TOKEN.")
@click.option("--server-ca", type=_FILE, help="A CA certificate to trust for the server.")
@click.option("--port", help="A serial port, such as /dev/ttyACM0 or socket://host:4001.")
@click.option("--baud", type=click.IntRange(300, 4_000_000), help="By default the driver's own.")
@click.option("--mqtt-host", help="A broker to read, in place of a serial port.")
@click.option("--mqtt-port", type=click.IntRange(1, 65_535), help="1883, or 8883 with TLS.")
@click.option("--mqtt-tls", is_flag=True, help="Use TLS to the broker.")
@click.option("--mqtt-ca", type=_FILE, help="A CA certificate to trust. Implies --mqtt-tls.")
@click.option("--mqtt-username", default="")
@click.option("--mqtt-password-file", type=_FILE, help="Else PALLETWATCH_MQTT_PASSWORD.")
@click.option(
    "--spool",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    default=lambda: click.get_app_dir("palletwatch-gateway"),
    help="The folder where readings wait. By default in the user's settings folder.",
)
@click.option(
    "--spool-mib",
    type=click.IntRange(1, 100_000),
    default=256,
    show_default=True,
    help="Beyond this, the oldest readings are dropped.",
)
def gateway(url: str, folder: Path, spool_mib: int, **options: Any) -> None:
    """Forward a serial port or an MQTT broker to a server, from beside the hardware.

    URL is on the connection's page. The server names the driver and its settings.
    """
    url = _checked_url(url)
    source = _source(options)
    token = _secret(options["token_file"], read_own().token).strip()
    if not re.fullmatch(r"[!-~]{1,500}", token):
        raise InputError("Put the connection's ingest token in PALLETWATCH_TOKEN or --token-file.")
    client = httpx.Client(
        headers={"Authorization": f"Bearer {token}"},
        verify=tls_context(_text(options["server_ca"])),
        timeout=TIMEOUT_S,
    )
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    logging.getLogger("httpx").setLevel(logging.WARNING)
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    # Named for its address, so that one connection's readings never reach another.
    path = folder / f"{hashlib.sha256(url.encode()).hexdigest()[:16]}.spool"
    with client, closing(Spool(path, spool_mib * 1024 * 1024)) as spool:
        uplink = Uplink(client, url, spool)
        with ThreadPoolExecutor(1) as pool:
            reading = pool.submit(read, source, spool, uplink.report, stop)
            reading.add_done_callback(lambda _: stop.set())
            try:
                uplink.run(stop)
            finally:
                stop.set()
            reading.result()


def _checked_url(url: str) -> str:
    url = url.rstrip("/") + "/"
    try:
        if _URL.fullmatch(url) and httpx.URL(url).host:
            return url
    except httpx.InvalidURL:
        pass
    raise InputError(
        "Give the address on the connection's page: https://HOST/api/v1/connections/ID/gateway/"
    )


def _source(options: dict[str, Any]) -> Source:
    if bool(options["port"]) == bool(options["mqtt_host"]):
        raise InputError("Give either --port or --mqtt-host.")
    if options["port"]:
        check_port_url(options["port"])
        return options["port"], options["baud"]
    check_host(options["mqtt_host"])
    tls_context(ca := _text(options["mqtt_ca"]))
    return Broker(
        options["mqtt_host"],
        options["mqtt_port"],
        options["mqtt_tls"] or bool(options["mqtt_ca"]),
        ca,
        options["mqtt_username"],
        _secret(options["mqtt_password_file"], read_own().mqtt_password),
    )


def _secret(path: Path | None, variable: SecretStr) -> str:
    return _text(path).rstrip("\r\n") if path else variable.get_secret_value()


def _text(path: Path | None) -> str:
    if path is None:
        return ""
    with path.open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if not 0 < len(data) <= MAX_FILE_BYTES:
        raise InputError(f"{path} is empty, or holds over {MAX_FILE_BYTES:,} bytes.")
    return b"".join(text_blocks(iter([data]))).decode(errors="replace")
