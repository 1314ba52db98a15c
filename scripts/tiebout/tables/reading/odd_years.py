"""Numbers that stand among years and are none."""

import re
from collections.abc import Collection

import pandas as pd

from tiebout.tables.columns import at
from tiebout.tables.reading.dates import LAST_YEAR, are_years, is_packed
from tiebout.tables.settings import TableFile
from tiebout.warnings import DATA, Notes, ResultWarning, warn

_MEDIAN_YEAR_BUILT = re.compile(r"B2503[57]_\d+E?")
_JAMS = {0: 1939, 18: 2014, 19: 2014}  # '1939 or earlier' and '2014 or later', in the American Community Survey
_BUILT = re.compile(r"(?i)(?!.*(ren|remod)).*(buil[dt]|blt|constr)")


def with_census_years(frame: pd.DataFrame, source: TableFile, notes: Notes) -> pd.DataFrame:
    """Read the Census's codes for a median year built that is out of range."""
    for name in frame.select_dtypes("number"):
        if any(map(_MEDIAN_YEAR_BUILT.fullmatch, source.headers_of(name))):
            coded = frame[name].isin(list(_JAMS))
            if coded.any():
                notes.append(
                    f"{at(frame, coded)}: {coded.sum():,} value(s) of '{name}' are the Census's codes for 1939 or "
                    "earlier and for 2014 or later. They are read as those years."
                )
                frame = frame.assign(**{name: frame[name].replace(_JAMS)})
    return frame


def no_year_warnings(frame: pd.DataFrame, used: Collection[str], compared: Collection[str]) -> list[ResultWarning]:
    """Warn of a 0 among years, and of a column of years that holds none. `derive` compares some columns with others."""
    warnings = []
    for name in frame.select_dtypes("number").columns.intersection(list(used)):
        if not (name == "year" or name in compared or _BUILT.match(name)):
            continue
        column = frame[name]
        distinct = column.dropna().drop_duplicates()
        small, large = distinct[distinct < 100], distinct[(distinct >= 100) & (distinct != 9999)]
        if len(small) and len(large) and are_years(large.clip(lower=1800).to_numpy()).all() and large.min() > 1000:
            codes = ", ".join(f"{code:g}" for code in sorted(small)[:5])
            remedy = f"If it means unknown, set missing: [{codes}]."
            if name in compared:
                remedy += f" If it means never, set rename: {{{name}: {{{small.iloc[0]:g}: 9999}}}}."
            text = f"'{name}' is {codes} among years, in {at(frame, column.isin(small))}, and is used so. {remedy}"
        elif name == "year" and len(large) and large.min() > 2 * LAST_YEAR and not is_packed(large.to_numpy()):
            text = (
                f"In {at(frame)}, 'year' holds numbers such as {large.iloc[0]:.0f}, which are not years. Write dates "
                "as 2015-03-31."
            )
        else:
            continue
        warnings.append(warn("odd_values", DATA, text))
    return warnings
