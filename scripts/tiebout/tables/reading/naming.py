"""Give a table's columns, and the values in them, the names that the study uses."""

from collections import Counter
from collections.abc import Collection

import pandas as pd

from tiebout.errors import InputError, listing, nearest, suggestion
from tiebout.tables.reading.cells import MANY_COLUMNS
from tiebout.tables.reading.joined_codes import joined_code
from tiebout.tables.reading.layout import as_text, header_key, name_key, tidy
from tiebout.tables.reading.periods import lengthened
from tiebout.tables.reading.selection import found_column
from tiebout.tables.reading.times import days_column
from tiebout.tables.sections import as_list
from tiebout.tables.settings import Between, TableFile
from tiebout.warnings import Notes


def with_study_spelling(frame: pd.DataFrame, wanted: list[str], used: Collection[str], file: str) -> pd.DataFrame:
    """Spell the headers as `wanted` does. Columns of one name are told apart by position, as in 'District (3)'."""
    spelling = {header_key(name): name for name in reversed(wanted)}

    def spelled(header: str) -> str:
        return header if header in wanted else spelling.get(header_key(header), header)

    plain = [spelled(tidy(str(name))) for name in frame.columns]
    names = list(plain)
    for name in [name for name, count in Counter(plain).items() if count > 1]:
        first, *others = [position for position, other in enumerate(plain) if other == name]
        numbered = {position: spelled(f"{name} ({position + 1})") for position in (first, *others)}
        if name in used and not all(frame.iloc[:, other].equals(frame.iloc[:, first]) for other in others):
            choices = " or ".join(f"'{text}'" for text in numbered.values())
            raise InputError(
                f"{file}: two columns are named '{name}'. Under columns, choose one by its position: {choices}."
            )
        for position, text in numbered.items():
            names[position] = text if position != first or text in used else name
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
    mapped |= {
        days_column(ours): frame[days_column(theirs[0])]
        for ours, theirs in headers.items()
        if days_column(theirs[0]) in frame
    }
    frame = frame.copy() if frame.shape[1] > MANY_COLUMNS else frame
    frame = frame.assign(**mapped)
    if source.periods:
        frame = lengthened(frame, source, table, notes)

    # A header that has been given another name goes, unless the study also uses it as it is.
    replaced = {theirs[0] for theirs in headers.values() if len(theirs) == 1} - set(headers)
    still_named = set(map(header_key, [*mentioned, *source.named_columns(), *source.period_columns()]))
    return frame.drop(columns=[header for header in replaced if header_key(header) not in still_named])


def with_labels_filled_down(
    frame: pd.DataFrame, source: TableFile, identifiers: Collection[str], file: str, notes: Notes
) -> pd.DataFrame:
    """Where the first column gives each label once, above blank cells, give it to those too, if the study uses it."""
    chosen = [name for name, rule in source.where.items() if not isinstance(rule, Between) or rule.containing]
    used = {*identifiers, *chosen} - {"community", "part", *source.drop_missing} | source.joined_columns()
    name = frame.columns[0]
    if header_key(name) not in {header_key(header) for item in used for header in source.headers_of(item)}:
        return frame
    texts = as_text(frame[name])
    labels = texts[texts != ""]
    if texts.iloc[0] == "" or len(labels) > len(texts) / 2 or not labels.is_unique:
        return frame
    notes.append(f"{file}: each '{name}' is given once, and is taken for the blank cells below it too.")
    return frame.assign(**{name: texts.mask(texts == "").ffill()})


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
