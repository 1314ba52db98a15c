"""Read all of a study's tables, check them, and put their rows in an order that does not depend on the files'."""

from contextlib import suppress

import numpy as np
import pandas as pd

from tiebout.arrays import Array
from tiebout.data.census_weights import reweighted
from tiebout.data.exposure import at_houses, community_means
from tiebout.data.joins import joined_communities, match_tables
from tiebout.data.mentions import mentioned_columns
from tiebout.data.reading.reader import STANDARD, read_table
from tiebout.data.requirements import Tables, unmet_requirements
from tiebout.data.settings import Study
from tiebout.data.table_rules import RULES
from tiebout.errors import InputError, listing
from tiebout.records import Record


def read_tables(study: Study, notes: list[str]) -> tuple[Tables, list[str]]:
    """The tables that could be read, and the problems of those that could not."""
    tables: Tables = {}
    problems: list[str] = []
    mentioned = mentioned_columns(study)
    for name, sources in study.data.files().items():
        frames = []
        for source in sources:
            try:
                frames.append(read_table(source, name, notes, mentioned))
            except InputError as error:
                problems += error.problems
        try:
            if len(frames) == len(sources):
                tables[name] = joined_communities(frames, sources, {*STANDARD, *mentioned}, notes)
        except InputError as error:
            problems += error.problems
    return tables, problems


def table_problems(study: Study, tables: Tables, notes: list[str]) -> list[str]:
    """Everything that is wrong. Changes `tables` in place, by matching them and deriving columns."""
    try:
        problems = match_tables(study.data, tables, notes)
    except InputError as error:
        problems = error.problems
    problems = [*(problem for name, frame in tables.items() for problem in RULES[name](frame)), *problems]
    sound = not problems and set(tables) == set(study.data.files())
    notes += _unlike_counts(tables) if sound else []
    # With a broken table, list whichever of the study's needs can still be judged.
    with suppress(*() if sound else (KeyError, TypeError, ValueError, IndexError, AttributeError)):
        try:
            _derive_columns(study, tables, notes)
            for problem in unmet_requirements(study, tables):
                problems.append(problem)
        except InputError as error:
            problems += error.problems
    return list(dict.fromkeys(problems))


def load_tables(study: Study) -> Record:
    """The clean tables, with `facts["notes"]` on rows left out. Raises one error that lists every problem."""
    notes: list[str] = []
    tables, problems = read_tables(study, notes)
    if problems:
        raise InputError(*problems, *table_problems(study, tables, notes))
    return checked_tables(study, tables, notes)


def checked_tables(study: Study, tables: Tables, notes: list[str]) -> Record:
    if problems := table_problems(study, tables, notes):
        raise InputError(*problems)
    top_codes = {name: files[0].top_code for name, files in study.data.files().items()}
    clean = {name: _canonical(frame, numbered=name == "sales") for name, frame in tables.items()}
    return Record(clean, {"notes": list(dict.fromkeys(notes)), "top_codes": top_codes})


def check_study(study: Study) -> None:
    """Read the tables of every variant, and raise one error with all their problems."""
    problems: list[str] = []
    for variant in map(study.variant, study.variant_names()):
        tables, unread = read_tables(variant, [])
        problems += [*unread, *table_problems(variant, tables, [])]
    if problems:
        raise InputError(*dict.fromkeys(problems))


def _unlike_counts(tables: Tables) -> list[str]:
    """Income brackets may hold shares or a sample, but then do so in every community."""
    if "lower" not in tables.get("incomes", ()):
        return []
    totals = tables["incomes"].groupby("community")["households"].sum()
    ratio = tables["communities"].set_index("community")["households"] / totals
    odd = ratio.index[np.log10(ratio / ratio.median()).abs() > 1] if totals.max() > 1.5 * totals.min() else []
    text = f"Check households in {listing(odd)}: it is more than tenfold out of line with the income brackets' total."
    return [text] * bool(len(odd))


def _derive_columns(study: Study, tables: Tables, notes: list[str]) -> None:
    """Census weights for the sales, and monitored amenities for the sales and communities."""
    if "housing_stock" not in tables and not study.exposure:
        return
    # Sums of floating-point numbers depend on their order, so settle it first.
    sales = tables["sales"].iloc[_canonical_order(tables["sales"])]
    if "housing_stock" in tables:
        sales = reweighted(sales, tables["housing_stock"], notes)
    for amenity, exposure in study.exposure.items():
        if any(amenity in tables.get(name, ()) for name in ("sales", "communities")):
            notes.append(f"'{amenity}' comes from the monitors, and replaces the column of that name.")
        sales = sales.assign(**{amenity: at_houses(sales, tables["monitors"], amenity, exposure)})
        if (communities := tables.get("communities")) is not None:
            tables["communities"] = communities.assign(
                **{amenity: communities["community"].map(community_means(sales, amenity))}
            )
    tables["sales"] = sales


def _canonical_order(frame: pd.DataFrame) -> Array:
    """By community and then by content, so that even the bootstrap ignores the files' row order."""
    keys = [pd.util.hash_pandas_object(frame[sorted(frame.columns)], index=False).to_numpy()]
    if "community" in frame:
        keys.append(pd.factorize(frame["community"], sort=True)[0])
    return np.lexsort(keys)


def _canonical(frame: pd.DataFrame, *, numbered: bool) -> pd.DataFrame:
    frame = frame.iloc[_canonical_order(frame)]
    frame = frame.reset_index(names="_row") if numbered else frame.reset_index(drop=True)
    frame.attrs = {}
    return frame
