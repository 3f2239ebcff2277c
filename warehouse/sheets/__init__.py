"""The one reader behind every file input: CSV, TSV and xlsx, as people save them."""

from warehouse.sheets.reader import read_table
from warehouse.sheets.table import Table

__all__ = ["Table", "read_table"]
