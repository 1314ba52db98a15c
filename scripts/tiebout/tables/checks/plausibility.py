"""Notice data that are spelled correctly and still cannot be right ("Data that cannot be right" in diagnostics.md)."""

from tiebout.tables.checks.far_places import check_places
from tiebout.tables.checks.houses import check_houses, with_codes_matched
from tiebout.tables.checks.monitors import check_monitors
from tiebout.tables.checks.prices import check_prices, without_tokens
from tiebout.tables.checks.repeats import check_repeats
from tiebout.tables.checks.rules import has_numbers
from tiebout.tables.columns import Tables
from tiebout.tables.settings import TableSettings
from tiebout.warnings import Notes


def check_as_read(settings: TableSettings, tables: Tables, notes: Notes) -> None:
    """Add warnings on the tables as they were read, before any is joined, pooled or checked for its columns.

    What is certainly no price or no place is taken out of `tables`, and `notes` says so.
    """
    if has_numbers(tables.get("sales"), "price"):
        sales = without_tokens(tables["sales"], notes)
        tables["sales"] = sales = with_codes_matched(sales, settings, notes)
        check_prices(sales, notes)
        check_repeats(sales, settings, notes)
        check_houses(sales, settings, notes)
    check_places(settings, tables, notes)
    check_monitors(settings, tables, notes)
