"""Match tables by community: whatever the letter case, and with every row that is left out counted."""

from collections.abc import Iterable, Iterator

import pandas as pd

from tiebout.caveats import Notes
from tiebout.errors import InputError, listing
from tiebout.tables.columns import Tables, at, duplicate_problems, missing_problems, near_matches, unknown_name_problems
from tiebout.tables.reading.layout import name_key
from tiebout.tables.settings import Data, TableFile

WITHOUT_COMMUNITY = ("communities", "monitors", "wages", "placements", "shapes")
MAY_OMIT_COMMUNITIES = ("households", "commutes")


def respelled(frame: pd.DataFrame, column: str, names: pd.Series, notes: Notes) -> pd.DataFrame:
    """The table with a column's names spelled as in `names`. One that could be either of two is left as it is."""
    if frame[column].dropna().drop_duplicates().isin(names).all():
        return frame
    exact = pd.Series(names.dropna().unique())
    keys = exact.map(name_key)
    unambiguous = ~keys.duplicated(keep=False)
    spelling = dict(zip(keys[unambiguous], exact[unambiguous]))
    own = set(frame[column].dropna().unique())
    changes = {}
    for name in sorted(own - set(exact)):
        key = name_key(name)
        if key in spelling and spelling[key] not in own:
            changes[name] = spelling[key]
    codes = [name for name in changes if name.isdecimal()]
    if codes:
        notes.append(
            f"{at(frame)}: {len(codes):,} code(s) match only without their leading zeros, so '{codes[0]}' is taken as "
            f"'{changes[codes[0]]}'."
        )
    return frame.assign(**{column: frame[column].map(changes).fillna(frame[column])}) if changes else frame


def _within(frame: pd.DataFrame, source: TableFile, communities: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The table less the communities that the study leaves out and, with drop_unmatched, any unknown ones."""
    frame = respelled(frame, "community", communities["community"], notes)
    unmatched = frame["community"][~frame["community"].isin(communities["community"])].dropna().unique()
    removed = [
        name
        for name in unmatched
        if source.drop_unmatched or name_key(name) in communities.attrs.get("before_filters", ())
    ]
    if removed:
        rows = frame["community"].isin(removed)
        notes.append(
            f"{at(frame)}: left out {rows.sum():,} row(s) of {len(removed)} places that are not among the "
            f"communities: {listing(removed)}."
        )
        frame = frame[~rows]
    return frame


def covered(communities: pd.DataFrame, other: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The communities that have a row in `other`. This carries out drop_unmatched on the communities table."""
    listed = [name_key(name) for name in other["community"].dropna().unique()]
    absent = ~communities["community"].fillna("").map(name_key).isin(listed)
    if not absent.any():
        return communities
    if absent.all():
        raise InputError(
            f"{at(other)}: none of its names, such as '{other['community'].iloc[0]}', is in {at(communities)}. Map "
            "the right column to community."
        )
    notes.append(
        f"{at(communities)}: left out {absent.sum()} communities with no usable row in {at(other)}: "
        f"{listing(communities['community'][absent], 30)}."
    )
    everyone = {*communities.attrs.get("before_filters", ()), *communities["community"].dropna().map(name_key)}
    communities = communities[~absent]
    communities.attrs = communities.attrs | {"before_filters": everyone}
    return communities


def _mismatches(frame: pd.DataFrame, what: str, communities: pd.DataFrame, *, complete: bool) -> Iterator[str]:
    """Problems for the table's unknown communities and, if it must be `complete`, for those that it lacks."""
    yield from unknown_name_problems(
        frame[frame["community"].notna()], "community", communities["community"], at(communities)
    )
    if not complete:
        return
    listed = frame["community"].dropna().unique()
    absent = ~communities["community"].isin(listed) & communities["community"].notna()
    if absent.any():
        spare = [name for name in listed if name not in set(communities["community"])]
        yield (
            f"{at(frame)}: there are no {what} for {near_matches(list(communities['community'][absent]), spare)} "
            f"({at(communities, absent)}). Add them, or leave those communities out with drop_unmatched: true on the "
            "communities file, or on the parts file if there is none."
        )


def with_columns(table: pd.DataFrame, columns: pd.DataFrame, rows: Iterable) -> pd.DataFrame:
    """The table with more `columns`. They come from these `rows` of another file, which messages will name."""
    origin = (at(columns), dict(zip(table.index, rows)).get)  # a function, which pandas does not copy
    attrs = table.attrs | {"origins": table.attrs.get("origins", {}) | dict.fromkeys(columns.columns, origin)}
    attrs |= {key: columns.attrs[key] | table.attrs[key] for key in ("not_numbers", "mostly_numbers", "codes")}
    joined = pd.concat([table, columns], axis=1)
    joined.attrs = attrs
    return joined


def joined_communities(
    frames: list[pd.DataFrame], sources: list[TableFile], wanted: set[str], notes: Notes
) -> pd.DataFrame:
    """Join files by community: the first lists the communities, and the others add columns."""
    table = frames[0]
    if len(frames) > 1:
        problems = [problem for frame in frames for problem in missing_problems(frame, "community")]
        if problems:
            raise InputError(*problems)
    unjoined: list[str] = []
    for frame, source in zip(frames[1:], sources[1:]):
        if sources[0].drop_unmatched:
            table = covered(table, frame, notes)
        frame = _within(frame, source, table, notes)
        problems = [*duplicate_problems(frame, "community"), *_mismatches(frame, "rows", table, complete=True)]
        twice = [name for name in frame if name in table and name != "community"]
        problems += [
            f"{at(frame)}: column '{name}' is also in {at(table, column=name)}. Keep it in one file."
            for name in twice
            if name in wanted
        ]
        if problems:
            unjoined += problems
            continue
        rows = pd.Index(frame["community"]).get_indexer(table["community"])
        frame = frame.iloc[rows].drop(columns=["community", *twice])
        table = with_columns(table, frame.set_axis(table.index), frame.index)
    if unjoined:
        raise InputError(*unjoined)
    return table


def match_tables(data: Data, tables: Tables, notes: Notes) -> list[str]:
    """Respell and trim the tables in place, and return what does not match."""
    for column in ("workplace", "occupation"):
        holders = [name for name in ("wages", "households", "commutes") if column in tables.get(name, ())]
        for name in holders[1:]:
            tables[name] = respelled(tables[name], column, tables[holders[0]][column], notes)
    if "community" not in tables.get("communities", ()) or tables["communities"]["community"].isna().all():
        return []
    sources = {name: files[0] for name, files in data.files().items()}
    if data.parts:  # a table that was built from the parts takes their settings
        sources = dict.fromkeys(tables, sources["parts"]) | sources
    others = [name for name in tables if name not in WITHOUT_COMMUNITY]
    problems = [problem for name in others for problem in missing_problems(tables[name], "community")]
    others = [name for name in others if "community" in tables[name] and tables[name]["community"].notna().any()]
    for name in others:
        if sources["communities"].drop_unmatched and name not in MAY_OMIT_COMMUNITIES:
            tables["communities"] = covered(tables["communities"], tables[name], notes)
    for name in others:
        if set(tables[name]["community"].unique()) == set(tables["communities"]["community"]):
            continue  # as is usual, which spares several passes over a large table
        tables[name] = _within(tables[name], sources[name], tables["communities"], notes)
        what = name.replace("_", " ") + ("" if name.endswith("s") else " data")
        problems += _mismatches(tables[name], what, tables["communities"], complete=name not in MAY_OMIT_COMMUNITIES)
    return problems
