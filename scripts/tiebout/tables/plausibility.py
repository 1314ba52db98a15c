"""Notice data that are spelled correctly and still cannot be right."""

from tiebout.caveats import Notes
from tiebout.tables.columns import Tables
from tiebout.tables.settings import TableSettings


def check_as_read(settings: TableSettings, tables: Tables, notes: Notes) -> None:
    """Add warnings on the tables as they were read, before any is joined, pooled or checked for its columns."""
