"""Match the codes of parts and points between files."""

from collections.abc import Sequence

import pandas as pd

from tiebout.caveats import Notes
from tiebout.errors import InputError, listing
from tiebout.tables.columns import at, duplicate_problems, missing_problems
from tiebout.tables.joins import respelled, with_columns


def with_codes_of(frame: pd.DataFrame, key: str, codes: pd.Series, notes: Notes) -> pd.DataFrame:
    """The table with its column `key` spelled as `codes` are. It is an error if the two share no code."""
    problems = list(missing_problems(frame, key))
    if problems:
        raise InputError(*problems)
    frame = respelled(frame, key, codes, notes)
    if not frame[key].isin(codes).any():
        raise InputError(
            f"{at(frame)}: none of its codes, such as '{frame[key].iloc[0]}', is among those such as "
            f"'{codes.iloc[0]}'. Map the right column to {key}."
        )
    return frame


def joined_by_code(frames: Sequence[pd.DataFrame], key: str, wanted: set[str], notes: Notes) -> pd.DataFrame:
    """Join several files of parts or points by their column `key`.

    The first file gives the rows, and the others add their `wanted` columns wherever they have the row's code.
    """
    table = frames[0]
    for frame in frames[1:]:
        problems = list(missing_problems(table, key))
        if problems:
            raise InputError(*problems)
        frame = with_codes_of(frame, key, table[key], notes)
        frame = frame[frame[key].isin(table[key])]
        offered = [name for name in frame if name in wanted and name != key]
        added = [name for name in offered if name not in table]
        problems = list(duplicate_problems(frame, key))
        if problems:
            raise InputError(*problems)
        twice = [name for name in offered if name in table]
        if twice:
            notes.append(f"{at(frame)}: not used, since an earlier file gives the same name: {listing(twice)}.")
        absent = ~table[key].isin(frame[key])
        if absent.any():
            notes.append(
                f"{at(frame)} has no row for {table[key][absent].nunique():,} {key}(s): "
                f"{listing(table[key][absent].unique())}."
            )
        row_numbers = frame.index.to_series(frame[key]).reindex(table[key])
        columns = frame.set_index(key)[added].reindex(table[key]).set_axis(table.index)
        table = with_columns(table, columns, row_numbers)
    return table
