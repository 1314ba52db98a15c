"""Give a table's columns, and the values in them, the names that the study uses."""

from collections.abc import Collection

import pandas as pd

from tiebout.errors import InputError, listing, nearest, suggestion
from tiebout.tables.reading.cells import MANY_COLUMNS, as_text
from tiebout.tables.reading.joined_codes import joined_code
from tiebout.tables.reading.layout import header_key, name_key, tidy
from tiebout.tables.reading.periods import lengthened
from tiebout.tables.reading.selection import found_column
from tiebout.tables.sections import as_list
from tiebout.tables.settings import TableFile
from tiebout.warnings import Notes


def with_study_spelling(frame: pd.DataFrame, wanted: list[str], file: str) -> pd.DataFrame:
    """Spell the headers as `wanted` does. A repeated header is an error only if it is wanted."""
    spelling = {header_key(name): name for name in reversed(wanted)}
    names: list[str] = []
    for header in (tidy(str(name)) for name in frame.columns):
        name = header if header in wanted else spelling.get(header_key(header), header)
        if name in names and name in wanted:
            raise InputError(f"{file}: two columns are named '{name}'. Rename or remove one.")
        names.append(f"{name} ({len(names) + 1})" if name in names else name)
    return frame.set_axis(names, axis=1)


def with_mapped_columns(
    frame: pd.DataFrame, source: TableFile, table: str, mentioned: Collection[str], notes: Notes
) -> pd.DataFrame:
    """Name columns as `columns` and `periods` say. A Census table's places are communities by default."""
    headers = {
        ours: [found_column(header, frame, source.label, "columns") for header in as_list(theirs)]
        for ours, theirs in source.columns.items()
    }
    keys = {"community", *({"part", "point"} & set(mentioned))}
    has_key = any(key in headers or key in frame for key in keys)
    if not has_key and ("GEOID" in frame or "GEO_ID" in frame):
        headers["community"] = [next(name for name in ("NAME", "GEOID", "GEO_ID") if name in frame)]
    mapped = {
        ours: frame[theirs[0]] if len(theirs) == 1 else joined_code(frame[theirs], ours, source.label, notes)
        for ours, theirs in headers.items()
    }
    frame = frame.copy() if frame.shape[1] > MANY_COLUMNS else frame
    frame = frame.assign(**mapped)
    if source.periods:
        frame = lengthened(frame, source, table, notes)

    # A header that has been given another name goes, unless the study also uses it as it is.
    replaced = {theirs[0] for theirs in headers.values() if len(theirs) == 1} - set(headers)
    still_named = set(map(header_key, [*mentioned, *source.named_columns(), *source.period_columns()]))
    return frame.drop(columns=[header for header in replaced if header_key(header) not in still_named])


def with_renamed_values(frame: pd.DataFrame, source: TableFile, notes: Notes) -> pd.DataFrame:
    """Replace the values that `rename` lists. Its columns may go by the study's names or by the file's."""
    for name, replacements in source.rename.items():
        mapped_to = [
            ours
            for ours, theirs in source.columns.items()
            if isinstance(theirs, str) and header_key(theirs) == header_key(name) and name not in source.columns
        ]
        for column in mapped_to or [found_column(name, frame, source.label, "rename")]:
            frame = frame.assign(**{column: _renamed(frame[column], replacements, source.label, notes)})
    return frame


def _renamed(column: pd.Series, replacements: dict[str, str], file: str, notes: Notes) -> pd.Series:
    """The column with all replacements made at once, whatever the case, spacing or leading zeros of the old values."""
    positions, texts = pd.factorize(as_text(column))
    keys = texts.map(name_key)
    present = set(keys)
    for old in replacements:
        if name_key(old) not in present:
            hint = f" {suggestion(old, texts)}" if nearest(old, list(texts)) else ""
            notes.append(f"{file}: rename lists '{old}', which is nowhere in '{column.name}'.{hint}")
    made = [f"'{old}' to '{new}'" for old, new in replacements.items() if name_key(old) in present]
    if not made:
        return column
    new_by_key = {name_key(old): new for old, new in replacements.items()}
    count = keys.isin(list(new_by_key))[positions].sum()
    notes.append(f"{file}: renamed {count:,} value(s) of '{column.name}': {listing(made)}.")
    renamed = pd.Index([new_by_key.get(key, text) for key, text in zip(keys, texts)], dtype="str")
    return pd.Series(renamed.take(positions), index=column.index)
