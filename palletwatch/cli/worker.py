import click

from palletwatch.startup import start_service


@click.command()
@click.option("--concurrency", type=click.IntRange(1, 256), help="Processes; default one a core.")
@click.option("--queues", help="Such as judge,track.dwm1001 or 'track.*'; default all.")
def worker(concurrency: int | None, queues: str | None) -> None:
    """Run a Celery worker that tracks and judges."""
    start_service()
    from palletwatch.celery_running import queues_named, run_worker

    options = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    options += ["--concurrency", str(concurrency)] if concurrency else []
    options += ["--queues", ",".join(queues_named(queues))] if queues else []
    run_worker(options)
