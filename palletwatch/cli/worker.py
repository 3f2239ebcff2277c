import click
from django import db

from palletwatch.startup import require_services, start_django


@click.command()
@click.option("--concurrency", type=click.IntRange(1, 256), help="Processes; default one a core.")
@click.option("--queues", help="Such as judge,track.dwm1001; default all.")
def worker(concurrency: int | None, queues: str | None) -> None:
    """Run a Celery worker that tracks and judges."""
    start_django()
    require_services()
    db.connection.close()
    from palletwatch.celery import app

    options = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    options += ["--concurrency", str(concurrency)] if concurrency else []
    options += ["--queues", queues] if queues else []
    app.worker_main(["--quiet", "worker", *options])
