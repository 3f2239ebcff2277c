import click

from palletwatch.startup import require_migrated, start_django


@click.group()
def audit() -> None:
    """Work with the audit trail."""


@audit.command()
def verify() -> None:
    """Check the whole trail. Exit 1, naming the first bad entry, if it is not whole."""
    start_django()
    require_migrated()
    from compliance import verification

    verdict = verification.verify()
    if verdict.problem:
        click.echo(verdict.problem)
        raise SystemExit(1)
    click.echo(f"The trail is whole: {verdict.entries} entries, head {verdict.head_hash}")
