"""Tell a numeric code, such as a county's, from a quantity. The mean of codes means nothing."""

import re

import pandas as pd

from tiebout.tables.column_names import AREAS
from tiebout.tables.columns import at
from tiebout.warnings import DATA, Notes, warn

_PERHAPS_A_CODE = re.compile(rf"(?i)(.*[_. ])?({AREAS}|type|class|category)")


def check_for_codes(pieces: pd.DataFrame, names: list[str], notes: Notes) -> None:
    """Warn of each of the columns `names` that is averaged over the parts, and may hold codes."""
    for name in names:
        if _may_be_mixed_codes(pieces[name], pieces["community"]):
            text = (
                f"'{name}' in {at(pieces, column=name)} looks like a code, and is averaged over the parts. If it is "
                f"one, write the control as C({name}), and each community takes the code that most of its households "
                f"have. If it is a quantity, say so with derive: {{{name}: {name}}} on that file."
            )
            notes.append(warn("doubtful_join", DATA, text))


def _may_be_mixed_codes(values: pd.Series, community: pd.Series) -> bool:
    """Whether whole numbers differ within some community, and either their name or their pattern is that of codes."""
    if not pd.api.types.is_numeric_dtype(values):
        return False
    distinct = values.dropna().drop_duplicates()
    if (distinct % 1 != 0).any() or distinct.isin([0, 1]).all():  # the mean of a dummy is a share
        return False
    by_community = values.groupby(community.to_numpy())
    is_mixed = (by_community.nunique() > 1)[by_community.count() > 1]
    # A code for an area is shared by several communities, and most of them lie wholly in one such area.
    marks_areas = len(distinct) <= by_community.ngroups / 2 and is_mixed.mean() <= 0.5
    return bool(is_mixed.any() and (marks_areas or _PERHAPS_A_CODE.fullmatch(str(values.name))))
