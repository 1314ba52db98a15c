"""Codes that are the same but for lost zeros, a decimal point or the Census's prefix."""

import re

import pandas as pd

from tiebout.errors import listing
from tiebout.tables.columns import at
from tiebout.tables.reading.layout import name_key
from tiebout.warnings import DATA, Notes, warn

# As in 14000US06001 or 1400000US06001, and in 6001.0, which has been through a column of decimals.
_DRESSED_CODE = re.compile(r"(?i)(?:\d{3}[0-9a-z]{2}(?:[0-9a-z]{2})?US)?(\d+)(?:\.0+)?")


def code_key(name: str) -> str:
    """What two spellings of a name or code share."""
    code = _DRESSED_CODE.fullmatch(name)
    return code[1].lstrip("0") if code else name_key(name)


def among(names: pd.Series, others: pd.Series) -> pd.Series:
    """`names.isin(others)`, which is slow for text where there are thousands of `others`."""
    return names.astype(object).isin(others.drop_duplicates().astype(object))


def filtered_out(frame: pd.DataFrame) -> set[str]:
    """The `code_key` of each place that the table had before its filters, or nothing if it has no filter."""
    return set(map(code_key, frame.attrs.get("before_filters", ())))


def unmatched(names: pd.Series, others: pd.Series) -> list[str]:
    distinct = names.drop_duplicates().dropna()
    return distinct[~among(distinct, others)].tolist()


def respelled(frame: pd.DataFrame, column: str, names: pd.Series, notes: Notes) -> pd.DataFrame:
    """The table with a column's names spelled as in `names`. One that could be either of two is left as it is."""
    spare = unmatched(frame[column], names)
    if not spare:
        return frame
    exact = pd.Series(names.dropna().unique())
    keys = exact.map(code_key)
    unambiguous = ~keys.duplicated(keep=False)
    spelling = dict(zip(keys[unambiguous], exact[unambiguous]))
    own = set(frame[column].dropna().unique())
    changes = {}
    for name in sorted(spare):
        key = code_key(name)
        if key in spelling and spelling[key] not in own:
            changes[name] = spelling[key]
    codes = [name for name in changes if _DRESSED_CODE.fullmatch(name)]
    if codes:
        old, new = codes[0], changes[codes[0]]
        extra = "their leading zeros" if (old + new).isdecimal() else "a prefix, a final .0 or leading zeros"
        notes.append(f"{at(frame)}: {len(codes):,} code(s) match only without {extra}, so '{old}' is taken as '{new}'.")
    return _changed(frame, column, changes)


def in_one_spelling(frame: pd.DataFrame, column: str, listed: pd.Series, notes: Notes) -> pd.DataFrame:
    """The table with one spelling of each code that it spells in several, as 100 and 00100.

    Codes stay apart if another table has `listed` more than one of the spellings. They also do, with a warning, if
    they are padded to different widths, since the zeros may then carry a meaning.
    """
    names = frame[column].drop_duplicates().dropna().astype("str")
    codes = pd.DataFrame({"code": names[names.str.fullmatch(_DRESSED_CODE.pattern)].to_numpy()}, dtype="str")
    codes["digits"] = codes["code"].str.replace(r"(?i)^.*US|\.0+$", "", regex=True)
    codes["key"] = codes["digits"].str.lstrip("0")
    codes = codes[codes.duplicated("key", keep=False)]
    codes = codes[codes["code"].isin(listed).groupby(codes["key"]).transform("sum") < 2]
    if codes.empty:
        return frame
    # The best spelling comes first: it has all of its zeros, and nothing else.
    codes = codes.assign(width=codes["digits"].str.len(), length=codes["code"].str.len())
    codes = codes.sort_values(["width", "length", "code"], ascending=[False, True, True])
    best = codes.groupby("key")["code"].transform("first")
    changes = {old: new for old, new in zip(codes["code"], best) if old != new}
    pairs = listing(f"'{old}' and '{new}'" for old, new in changes.items())
    if codes["width"][codes["digits"].str.startswith("0")].nunique() > 1:
        text = (
            f"{at(frame)} has codes that differ only in their leading zeros, and they are kept apart: {pairs}. If a "
            f"pair is one place, give that file rename: {{{column}: {{OLD: NEW}}}}."
        )
        notes.append(warn("doubtful_join", DATA, text))
        return frame
    notes.append(f"{at(frame)}: {len(changes):,} code(s) have a second spelling, and each pair is one place: {pairs}.")
    return _changed(frame, column, changes)


def _changed(frame: pd.DataFrame, column: str, changes: dict[str, str]) -> pd.DataFrame:
    return frame.assign(**{column: frame[column].map(changes).fillna(frame[column])}) if changes else frame
