"""Backing a site up and restoring it, on either database. docs/backup.md gives the format."""
