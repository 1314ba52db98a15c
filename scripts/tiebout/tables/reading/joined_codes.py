"""Join one code from several columns, as a tract's is from its state, county and tract."""

import re

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.reading.layout import as_text, header_key
from tiebout.warnings import Notes

# The digits in each of the Census's codes, by the headers that the Census, NHGIS and Geocorr give it.
_WIDTHS = {"state": 2, "county": 3, "tract": 6, "block": 4, "place": 5, "cousub": 5, "countysubdivision": 5}
_ENDING = re.compile(r"(a|fp|fips|ce|code)?([0-9]{2}|[0-9]{4})?$")  # as in STATEA, COUNTYFP10 and TRACTCE


def joined_code(pieces: pd.DataFrame, name: str, file: str, notes: Notes) -> pd.Series:
    """The columns of `pieces` as one column of text, which is empty wherever one of them is.

    Codes are run together, at the Census's widths if the headers are the Census's. Names are parted by commas.
    """
    texts = {header: as_text(column) for header, column in pieces.items()}
    complete = (pd.DataFrame(texts) != "").all(axis=1)
    are_codes = all(text[complete].str.contains("[0-9]").all() for text in texts.values())
    first, *others = _at_census_widths(texts) if are_codes else texts.values()
    joined, between = first, {"house": " ", "date": "-"}.get(name, "" if are_codes else ", ")
    for piece in others:
        joined = joined + between + piece
    if complete.any():
        _require_distinct(pd.DataFrame(dict(enumerate([first, *others])))[complete], joined[complete], name, file)
        notes.append(f"{file}: '{name}' is joined from {listing(texts)}, as in '{joined[complete].iloc[0]}'.")
    return joined.where(complete, "")


def _at_census_widths(texts: dict[str, pd.Series]) -> list[pd.Series]:
    """The pieces of a code, with the leading zeros that the Census gives them."""
    levels = {header: _ENDING.sub("", header_key(header).replace("_", "")) for header in texts}
    pieces: dict[str, pd.Series] = {}
    for header, text in texts.items():
        level = levels[header]
        if level == "tract" and text.str.fullmatch(r"[0-9]{1,4}\.([0-9]{2}|[1-9])").any():
            text = _without_tract_point(text)
        text = text.str.replace(r"^([0-9]+)\.0$", r"\1", regex=True)  # a code that was once stored as a float
        width = _WIDTHS.get(level, 0)
        if level == "county" and text.str.fullmatch("[0-9]{4,5}").any():
            # Geocorr's county begins with the state, which must not come twice.
            width = _WIDTHS["state"] + _WIDTHS["county"]
            pieces = {earlier: piece for earlier, piece in pieces.items() if levels[earlier] != "state"}
        pieces[header] = text.where(~text.str.isdecimal(), text.str.pad(width, fillchar="0"))
    return list(pieces.values())


def _without_tract_point(tracts: pd.Series) -> pd.Series:
    """Tracts written as 0101.02, 101.1 or 102, as 010102, 10110 and 10200."""
    whole = tracts.str.replace(r"\..*", "", regex=True)
    suffix = tracts.str.replace(r"^[^.]*\.?", "", regex=True)
    return whole + suffix.str.pad(2, side="right", fillchar="0")


def _require_distinct(pieces: pd.DataFrame, joined: pd.Series, name: str, file: str) -> None:
    """Refuse pieces that run together into one code, as 1 and 23 do with 12 and 3."""
    distinct = joined[~pieces.duplicated()]
    merged = distinct[distinct.duplicated(keep=False)]
    if len(merged):
        raise InputError(
            f"{file}, rows {listing(merged.index, 5)}: different codes join into the same '{name}', such as "
            f"'{merged.iloc[0]}'. Give the codes in each column one width, with leading zeros."
        )
