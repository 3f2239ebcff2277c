import os


def clean_environment(data_dir, **values):
    """Without anything that would point Palletwatch at this machine's own services."""
    own = ("PALLETWATCH_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
    own += ("PYTHONDONTWRITEBYTECODE",)  # or each of many processes compiles the whole product
    kept = {name: value for name, value in os.environ.items() if not name.startswith(own)}
    return kept | {"PALLETWATCH_DATA": str(data_dir), **values}
