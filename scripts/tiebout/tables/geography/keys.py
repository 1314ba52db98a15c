"""Match the codes of parts and points between files."""

from collections.abc import Sequence

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.columns import at, duplicate_problems, missing_problems
from tiebout.tables.geography.losses import check_vintages
from tiebout.tables.guesses import best_guesses, rename_advice
from tiebout.tables.joining.joins import with_columns
from tiebout.tables.joining.spellings import among, in_one_spelling, respelled, unmatched
from tiebout.tables.locations.centres import DEGREES
from tiebout.warnings import Notes


def with_codes_of(frame: pd.DataFrame, key: str, codes: pd.Series, notes: Notes) -> pd.DataFrame:
    """The table with its column `key` spelled as `codes` are. It is an error if the two share no code."""
    problems = list(missing_problems(frame, key))
    if problems:
        raise InputError(*problems)
    if unmatched(frame[key], codes):
        frame = respelled(in_one_spelling(frame, key, codes, notes), key, codes, notes)
    if not among(frame[key], codes).any():
        raise InputError(
            f"{at(frame)}: none of its codes, such as '{frame[key].iloc[0]}', is among those such as "
            f"'{codes.iloc[0]}'. Map the right column to {key}.{_guesses(frame, key, codes)}"
        )
    return frame


def _guesses(frame: pd.DataFrame, key: str, codes: pd.Series) -> str:
    """The end of a message, for parts or points that are known by name. Codes that differ are never guessed at."""
    spare, lacking = unmatched(frame[key], codes), unmatched(codes, frame[key])
    names = [name for name in spare if not name.isdecimal()]
    return rename_advice(best_guesses(names, lacking), key, at(frame))


def joined_by_code(frames: Sequence[pd.DataFrame], key: str, wanted: set[str], notes: Notes) -> pd.DataFrame:
    """Join several files of parts or points by their column `key`.

    The first file gives the rows, and the others add their `wanted` columns wherever they have the row's code.
    """
    table = frames[0]
    for frame in frames[1:]:
        problems = list(missing_problems(table, key))
        if problems:
            raise InputError(*problems)
        whole = with_codes_of(frame, key, table[key], notes)
        frame = whole[among(whole[key], table[key])]
        offered = [name for name in frame if name in wanted and name != key]
        added = [name for name in offered if name not in table]
        problems = list(duplicate_problems(frame, key))
        if problems:
            raise InputError(*problems)
        twice = [name for name in offered if name in table]
        if set(DEGREES) <= set(twice) and table[DEGREES].isna().any(axis=None):
            table = _with_places_filled(table, frame, key, notes)
            twice = [name for name in twice if name not in DEGREES]
        if twice:
            notes.append(f"{at(frame)}: not used, since an earlier file gives the same name: {listing(twice)}.")
        absent = ~among(table[key], frame[key])
        if absent.any():
            notes.append(
                f"{at(frame)} has no row for {table[key][absent].nunique():,} {key}(s): "
                f"{listing(table[key][absent].unique())}.{_guesses(whole, key, table[key])}"
            )
        if key == "part" and {"latitude", "community"} & set(added):
            check_vintages(table, whole, notes)
        row_numbers = frame.index.to_series(frame[key]).reindex(table[key])
        columns = frame.set_index(key)[added].reindex(table[key]).set_axis(table.index)
        table = with_columns(table, columns, row_numbers)
    return table


def _with_places_filled(table: pd.DataFrame, frame: pd.DataFrame, key: str, notes: Notes) -> pd.DataFrame:
    """A later file gives the coordinates that the earlier ones lack."""
    later = frame.set_index(key)[DEGREES].reindex(table[key]).set_axis(table.index)
    filled = table[DEGREES].isna().any(axis=1) & later.notna().all(axis=1)
    notes.append(f"{at(frame)} gives the coordinates of {filled.sum():,} {key}(s) that had none.")
    return table.assign(**{name: table[name].mask(filled, later[name]) for name in DEGREES})
