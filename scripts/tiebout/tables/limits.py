"""Limits well above real use. Beyond them a run is refused at once, and not left to exhaust the machine."""

COMMUNITIES = 10_000
HORIZONTAL_COMMUNITIES = 2_000  # xi compares every pair
ROWS = 20_000_000
FILE_BYTES = 4 * 10**9
WORKBOOK_BYTES = 10**9  # once unzipped
COLUMNS = 2_000
REGRESSOR_CELLS = 10**9  # sales times terms
MARKETS = 500
