"""Backing a site up and restoring it. docs/reference/backup.md gives the format."""
