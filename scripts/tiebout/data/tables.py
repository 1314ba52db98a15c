"""Read all of a study's tables, check them, and put their rows in an order that does not depend on the files'."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.data.columns import at, known, near_matches, present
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
        problems += unmet_requirements(study, tables)
    if problems:
        raise InputError(*dict.fromkeys(problems))
    top_codes = {name: files[0].top_code for name, files in study.data.files().items()}
    clean = {name: _canonical(frame, numbered=name == "sales") for name, frame in tables.items()}
    return Record(clean, {"notes": notes, "top_codes": top_codes})


def _join_problems(tables: Tables) -> Iterator[str]:
    communities = tables["communities"]
    for name, frame in tables.items():
        if name == "communities":
            continue
        if problems := list(present(frame, "community")):
            yield from problems
            continue
        yield from known(frame, "community", communities["community"], at(communities))
        listed = frame["community"].unique()
        if (absent := ~communities["community"].isin(listed) & communities["community"].notna()).any():
            yield (
                f"{at(frame)}: there are no {name} for "
                f"{near_matches(list(communities['community'][absent]), list(listed))}"
                f" ({at(communities, absent)}). Add them, or remove those communities."
            )


def _canonical(frame: pd.DataFrame, *, numbered: bool) -> pd.DataFrame:
    """Sorted by community and then by content, so that even the bootstrap ignores the files' row order."""
    keys = [pd.util.hash_pandas_object(frame[sorted(frame.columns)], index=False).to_numpy()]
    if "community" in frame:
        keys.append(pd.factorize(frame["community"], sort=True)[0])
    frame = frame.iloc[np.lexsort(keys)]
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
