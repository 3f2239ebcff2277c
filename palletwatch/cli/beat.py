import click
from django import db

from palletwatch.startup import require_services, start_django


@click.command()
def beat() -> None:
    """Run the clock that has the workers sweep for lost work and silent tags."""
    start_django()
    require_services()
    db.connection.close()
    from palletwatch.celery import app

    app.start(["--quiet", "beat", "--scheduler", "celery.beat:Scheduler"])
