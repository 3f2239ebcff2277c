from pathlib import Path

import click

from palletwatch.startup import start_django


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
def backup(file: Path) -> None:
    """Write the whole site to FILE. Palletwatch can keep running.

    The file holds password hashes and the secrets of connections and destinations.
    """
    start_django()
    from palletwatch.backup.saving import save

    manifest, left_out = save(file)
    if left_out:
        click.echo(f"Left out, as not Palletwatch's: {', '.join(left_out)}.", err=True)
    click.echo(f"Wrote {manifest.rows:,} rows to {file}. Keep it private.", err=True)
