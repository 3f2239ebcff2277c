from pathlib import Path

import click

from palletwatch.backup.archive import reading
from palletwatch.startup import migrate, start_django


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
def restore(file: Path) -> None:
    """Load a backup into an empty database, SQLite or PostgreSQL.

    Exit 1 if it was restored, but its audit trail is not whole.
    """
    with reading(file) as backup:
        start_django()
        from compliance import verification
        from palletwatch.backup.restoring import load

        load(backup)
    migrate()
    taken = f"{backup.manifest.taken_at:%Y-%m-%d %H:%M:%S %Z}"
    click.echo(f"Restored {backup.manifest.rows:,} rows, as they were at {taken}.", err=True)
    verdict = verification.verify()
    if verdict.problem:
        click.echo(f"The trail in the backup is not whole. {verdict.problem}")
        raise SystemExit(1)
    click.echo(f"The trail is whole: {verdict.entries} entries, head {verdict.head_hash}")
