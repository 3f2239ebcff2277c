import click
from django.conf import settings

from palletwatch.startup import migrate, start_django


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
def serve(port: int, host: str) -> None:
    """Run Palletwatch. Its data lives in PALLETWATCH_DATA."""
    start_django()
    from palletwatch import server
    from warehouse.first_run import first_run_path

    listener = server.bind(host, port)
    migrate()
    given = settings.ENVIRONMENT
    address = given.url if given.production else server.address_of(listener)
    lines = [f"Palletwatch is at {address}/"]
    if path := first_run_path():
        lines.append(f"Create the first administrator at {address}{path}")
    server.run(listener, on_ready=lambda: click.echo("\n".join(lines)))
