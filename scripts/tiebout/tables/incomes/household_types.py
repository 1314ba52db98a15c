"""Incomes that also tell types of household apart, and communities that are listed once for each household."""

import re

import pandas as pd

from tiebout.tables.checks.rules import has_numbers
from tiebout.tables.columns import NOT_NEGATIVE, Tables, at, duplicate_problems, number_problems, row_weights
from tiebout.tables.settings import TableSettings
from tiebout.warnings import Notes

BY_TYPE = "incomes_by_type"
_TOTAL = re.compile(r"(?i)(grand )?totals?:?|(all|total) (households|types|races|ages)|all")


def sum_over_types(settings: TableSettings, tables: Tables, notes: Notes) -> list[str]:
    """Set brackets by type aside as the table BY_TYPE, and leave their sums for the other models. Returns any problems.

    A cell that has no row has no households.
    """
    rows = tables.get("incomes")
    types = [name for name in settings.types if rows is not None and name in rows]
    if rows is None or not types or "community" not in rows or not has_numbers(rows, "lower", "upper", "households"):
        return []
    for name in types:
        rows = _without_totals(rows, name, notes)
    problems = [
        *number_problems(rows, "households", NOT_NEGATIVE),
        *(
            f"{text} If another column tells them apart, add it to types."
            for text in duplicate_problems(rows, "community", *types, "lower")
        ),
    ]
    totals = rows.groupby(["community", "lower", "upper"], dropna=False)["households"].sum()
    edges = rows[["lower", "upper"]].drop_duplicates()
    summed = totals.reset_index()
    if edges["lower"].is_unique:
        cells = rows[["community"]].drop_duplicates().merge(edges, how="cross")
        summed = cells.merge(summed, how="left").fillna({"households": 0.0})
    summed.index = pd.Index(summed["community"].to_numpy())
    summed.attrs = {"file": f"{at(rows)} (summed over {' and '.join(types)})"}
    tables[BY_TYPE], tables["incomes"] = rows, summed
    return problems


def _without_totals(rows: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """Leave out a type that is the sum of the others, by its name or in every community."""
    counts = rows.pivot_table("households", "community", name, "sum", fill_value=0)
    for level in counts:
        others = counts.drop(columns=level).sum(axis=1)
        is_sum = counts.shape[1] > 2 and (counts[level] - others).abs().le(0.02 * others).all() and others.nunique() > 2
        if counts.shape[1] > 1 and (is_sum or _TOTAL.fullmatch(str(level))):
            is_total = rows[name] == level
            notes.append(
                f"{at(rows)}: left out {is_total.sum():,} row(s) whose {name} is '{level}', which counts the others "
                "again."
            )
            return rows[~is_total]
    return rows


def list_communities_once(settings: TableSettings, tables: Tables, notes: Notes) -> None:
    """Where one table of households also holds their communities' attributes, keep a row for each community."""
    places, people = tables.get("communities"), tables.get("incomes")
    if places is None or people is None or len(places) != len(people) or "households" in places:
        return
    if "community" not in places or "community" not in people or "income" not in people or "quantile" in people:
        return
    alike = places.groupby("community").nunique(dropna=False).max() <= 1
    used = {"price", *settings.columns} - set(settings.types)
    if (
        places["community"].is_unique
        or not alike.filter(list(used)).all()
        or not has_numbers(people.assign(weight=people.get("weight", 1.0)), "weight")
    ):
        return
    once = places.drop_duplicates("community")[["community", *alike.index[alike]]]
    totals = pd.Series(row_weights(people)).groupby(people["community"].to_numpy()).sum()
    tables["communities"] = once.assign(households=once["community"].map(totals))
    notes.append(
        f"{at(places)} has a row for each household, so its {len(once):,} communities' households are counted."
    )
