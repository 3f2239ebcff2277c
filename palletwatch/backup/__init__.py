"""Backing a site up and restoring it, on either database. docs/reference/backup.md gives the format."""
