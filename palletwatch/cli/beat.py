import click

from palletwatch.startup import start_service


@click.command()
def beat() -> None:
    """Run the clock that has the workers sweep for lost work and silent tags."""
    start_service()
    from palletwatch.celery_running import run_beat

    run_beat()
