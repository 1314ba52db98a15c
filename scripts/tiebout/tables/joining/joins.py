"""Match tables by community: whatever the letter case, and with every row that is left out counted."""

from collections.abc import Iterable, Iterator

import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.columns import Tables, at, duplicate_problems, missing_problems, near_matches, unknown_name_problems
from tiebout.tables.guesses import best_guesses, both_sides, rename_advice
from tiebout.tables.joining.spellings import code_key, filtered_out, respelled, unmatched
from tiebout.tables.reading.layout import SharedKeys
from tiebout.tables.settings import SHAPES, Data, TableFile
from tiebout.warnings import DATA, Notes, warn

WITHOUT_COMMUNITY = ("communities", "monitors", "wages", "sites", "dwellings", "index", "placements", "shapes")
MAY_OMIT_COMMUNITIES = ("households", "commutes")
_MANY = 0.1  # the share of the communities that it takes a warning to lose to their spelling


def with_name_advice(frame: pd.DataFrame, communities: pd.DataFrame, file: str) -> pd.DataFrame:
    """The table with its unmatched names remembered for `name_advice`, before their rows go. `file` gave the names."""
    lacking = unmatched(communities["community"], frame["community"])
    if not lacking:
        return frame
    spare = _spare_names(frame, communities)
    frame = frame.copy(deep=False)
    frame.attrs["name_advice"] = name_advice(frame) or both_sides(spare, lacking, "community", file)
    return frame


def name_advice(frame: pd.DataFrame) -> str:
    """The end of a message on communities that the table lacks, with the names that it had in their place."""
    return str(frame.attrs.get("name_advice", ""))


def _spare_names(frame: pd.DataFrame, communities: pd.DataFrame) -> list[str]:
    """The table's names that are not among the communities, and that no filter removed from there."""
    known = filtered_out(communities) | set(map(code_key, communities["community"].dropna()))
    return [name for name in frame["community"].dropna().unique() if code_key(name) not in known]


def _within(frame: pd.DataFrame, source: TableFile, communities: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The table less the communities that the study leaves out and, with drop_unmatched, any unknown ones."""
    frame = respelled(frame, "community", communities["community"], notes)
    spare = unmatched(frame["community"], communities["community"])
    left_out = filtered_out(communities)
    removed = [name for name in spare if source.drop_unmatched or code_key(name) in left_out]
    if removed:
        rows = frame["community"].isin(removed)
        notes.append(
            f"{at(frame)}: left out {rows.sum():,} row(s) of {len(removed)} places that are not among the "
            f"communities: {listing(removed)}."
        )
        frame = with_name_advice(frame, communities, at(frame))[~rows]
    return frame


def covered(communities: pd.DataFrame, other: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """The communities that have a row in `other`. This carries out drop_unmatched on the communities table."""
    listed = [code_key(name) for name in other["community"].dropna().unique()]
    absent = ~communities["community"].fillna("").map(code_key).isin(listed)
    if not absent.any():
        return communities
    spare, lacking = _spare_names(other, communities), communities["community"][absent].dropna()
    if absent.all():
        raise InputError(
            f"{at(other)}: none of its names, such as '{other['community'].iloc[0]}', is in {at(communities)}. Map "
            f"the right column to community.{both_sides(spare, lacking, 'community', at(other))}"
        )
    guesses = best_guesses(spare, lacking)
    advice = rename_advice(guesses, "community", at(other))
    notes.append(
        f"{at(communities)}: left out {absent.sum()} communities with no usable row in {at(other)}: "
        f"{listing(communities['community'][absent], 30)}.{advice or name_advice(other)}"
    )
    share = len(guesses) / len(communities)
    if share >= _MANY:
        text = f"{share:.0%} of the communities are left out, though {at(other)} seems only to spell them differently."
        notes.append(warn("doubtful_join", DATA, text + advice))
    everyone = {*communities.attrs.get("before_filters", ()), *communities["community"].dropna().map(code_key)}
    communities = communities[~absent]
    communities.attrs = communities.attrs | {"before_filters": SharedKeys(everyone)}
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
        advice = "" if spare else name_advice(frame)  # the problem of any spare names has it already
        yield (
            f"{at(frame)}: there are no {what} for {near_matches(list(communities['community'][absent]), spare)} "
            f"({at(communities, absent)}). Add them, or leave those communities out with drop_unmatched: true on the "
            f"communities file, or on the parts file if there is none.{advice}"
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


def match_tables(data: Data, tables: Tables, notes: Notes, *, only_sales_count: bool = False) -> list[str]:
    """Respell and trim the tables in place, and return what does not match.

    If `only_sales_count`, a community need have no sales.
    """
    for column in ("workplace", "occupation"):
        holders = [name for name in ("wages", "households", "commutes") if column in tables.get(name, ())]
        for name in holders[1:]:
            tables[name] = respelled(tables[name], column, tables[holders[0]][column], notes)
    if "community" not in tables.get("communities", ()) or tables["communities"]["community"].isna().all():
        return []
    sources = {name: files[0] for name, files in data.files().items()}
    if data.parts:  # a table that was built from the parts takes their settings
        sources = dict.fromkeys(tables, sources["parts"]) | sources
    others = [name for name in tables if name not in WITHOUT_COMMUNITY and not name.startswith(SHAPES)]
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
        may_omit = name in MAY_OMIT_COMMUNITIES or (name == "sales" and only_sales_count and "incomes" not in tables)
        problems += _mismatches(tables[name], what, tables["communities"], complete=not may_omit)
        if (
            may_omit
            and name == "sales"
            and (lacking := unmatched(tables["communities"]["community"], tables[name]["community"]))
        ):
            notes.append(f"{at(tables[name])} has no sales in {listing(lacking)}.")
    return problems
