import click

from palletwatch.startup import require_migrated, start_django
from warehouse.errors import InputError


@click.group()
def audit() -> None:
    """Work with the audit trail."""


@audit.command()
@click.option("--head", help="The head at the foot of a report, which the trail must still hold.")
def verify(head: str | None) -> None:
    """Check the whole trail. Exit 1, naming the first bad entry, if it is not whole."""
    start_django()
    require_migrated()
    from compliance import verification

    try:
        kept = None if head is None else verification.KeptHead.parse(head)
    except InputError as error:
        raise click.BadParameter(str(error), param_hint="--head") from error
    verdict = verification.verify(kept)
    if verdict.problem:
        click.echo(verdict.problem)
        raise SystemExit(1)
    click.echo(f"The trail is whole: {verdict.entries} entries, head {verdict.head_hash}")
    if kept:
        click.echo("It holds the given head, so nothing up to there was changed or cut.")
