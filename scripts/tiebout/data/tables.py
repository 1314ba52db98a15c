"""Read all of a study's tables, check them, and put their rows in an order that does not depend on the files'."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.arrays import Array
from tiebout.data.census_weights import reweighted
from tiebout.data.columns import at, known, near_matches, present
from tiebout.data.exposure import at_houses, community_means
from tiebout.data.reader import read_table
from tiebout.data.requirements import Tables, unmet_requirements
from tiebout.data.settings import Study
from tiebout.data.table_rules import RULES
from tiebout.errors import InputError
from tiebout.records import Record


def load_tables(study: Study) -> Record:
    """The clean tables, with `facts["notes"]` on rows left out. Raises one error that lists every problem."""
    tables: Tables = {}
    notes: list[str] = []
    problems: list[str] = []
    for name, files in study.data.files().items():
        try:
            tables[name] = read_table(files[0], name, notes)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return checked_tables(study, tables, notes)


def checked_tables(study: Study, tables: Tables, notes: list[str]) -> Record:
    problems = [problem for name, frame in tables.items() for problem in RULES[name](frame)]
    if "community" in tables.get("communities", ()):
        problems += _join_problems(tables)
    if not problems:
        _derive_columns(study, tables, notes)
        problems += unmet_requirements(study, tables)
    if problems:
        raise InputError(*dict.fromkeys(problems))
    top_codes = {name: files[0].top_code for name, files in study.data.files().items()}
    clean = {name: _canonical(frame, numbered=name == "sales") for name, frame in tables.items()}
    return Record(clean, {"notes": notes, "top_codes": top_codes})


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


def _join_problems(tables: Tables) -> Iterator[str]:
    communities = tables["communities"]
    for name, frame in tables.items():
        if name in ("communities", "monitors", "wages"):
            continue
        if problems := list(present(frame, "community")):
            yield from problems
            continue
        yield from known(frame, "community", communities["community"], at(communities))
        if name in ("households", "commutes"):  # these may leave a community out
            continue
        listed = frame["community"].unique()
        if (absent := ~communities["community"].isin(listed) & communities["community"].notna()).any():
            yield (
                f"{at(frame)}: there are no {name} for "
                f"{near_matches(list(communities['community'][absent]), list(listed))}"
                f" ({at(communities, absent)}). Add them, or remove those communities."
            )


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


def check_study(study: Study) -> Record:
    """Load the tables of every variant, and raise one error with all their problems. Returns the main tables."""
    problems: list[str] = []
    loaded: list[Record] = []
    for name in study.variant_names():
        try:
            record = load_tables(study.variant(name))
            loaded = loaded or [record]
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return loaded[0]
