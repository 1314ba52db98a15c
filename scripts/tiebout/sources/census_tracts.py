"""The Urban Displacement Project's files of census tracts, as tables of parts and of their incomes."""

from pathlib import Path

import numpy as np
import pandas as pd

from tiebout.tables.locations.centres import DEGREES

ROOT_DIGITS = 9  # a state, a county and a tract's first four digits, which stay the same when it is split


def read_tracts(path: Path, year: int) -> pd.DataFrame:
    """The tracts that have households, by their code of eleven digits."""
    tracts = pd.read_csv(path, na_values=[-666666666])
    tracts = tracts[tracts[f"hh_{year % 100:02d}"] > 0]
    return tracts.set_axis(tract_codes(tracts["FIPS"]))


def tract_codes(numbers: pd.Series) -> pd.Index:
    return pd.Index(numbers.astype("int64").astype(str).str.zfill(11), name="part")


def income_columns(tracts: pd.DataFrame, year: int) -> list[str]:
    """Each is named by its bracket's upper edge, as in I_5000_90, and the last is the open one."""
    return list(tracts.filter(regex=rf"^I_\d+_{year % 100:02d}$"))


def incomes_of(tracts: pd.DataFrame, year: int, price_level: float = 1.0) -> pd.DataFrame:
    """A row for each tract and bracket, in dollars divided by `price_level`."""
    columns = income_columns(tracts, year)
    edges = np.array([int(name.split("_")[1]) for name in columns[:-1]]) / price_level
    brackets = pd.DataFrame({"lower": np.append(0, edges), "upper": np.append(edges, np.nan)}, columns)
    counts = tracts[columns].melt(var_name="bracket", value_name="households", ignore_index=False)
    return counts.join(brackets, on="bracket").drop(columns="bracket").reset_index()


def successors_means(parts: pd.Index, links: Path, later_tracts: Path) -> pd.DataFrame:
    """Coordinates and housing for the tracts of 1990 or 2000, whose own files have none.

    Each takes the mean, over residents, of the tracts of 2010 that are linked to it, or else of the one with its code,
    or else of those with its code's root. One with none of these has no values.
    """
    later = _tracts_of_2011(later_tracts)
    linked = pd.read_csv(links)
    earlier_code = linked.filter(regex=r"^trtid\d\d$").iloc[:, 0]
    own, theirs = pd.DataFrame({"part": parts}), pd.DataFrame({"later": later.index})
    candidates = [
        pd.DataFrame({"part": tract_codes(earlier_code), "later": tract_codes(linked["FIPS"])}).drop_duplicates(),
        own.assign(later=parts),
        own.merge(theirs, left_on=own["part"].str[:ROOT_DIGITS], right_on=theirs["later"].str[:ROOT_DIGITS]),
    ]
    means = pd.DataFrame(index=parts)
    for pairs in candidates:
        rows = pairs[["part", "later"]].join(later, on="later", how="inner").set_index("part").drop(columns="later")
        weights = rows.pop("population") + 1
        totals = rows.notna().mul(weights, axis=0).groupby("part").sum()
        means = means.combine_first(rows.mul(weights, axis=0).groupby("part").sum() / totals.where(totals > 0))
    return means.reindex(parts)


def _tracts_of_2011(path: Path) -> pd.DataFrame:
    raw = pd.read_csv(path).rename(columns=str.lower)
    with_bedrooms = raw.filter(regex="^bedrooms_[1-5]")  # percentages of homes with one to five
    tracts = raw[[*DEGREES, "population"]].assign(
        rooms=raw["median_rooms"],
        bedrooms=with_bedrooms @ np.arange(1, 6) / 100,
        built_before_1950=(raw["built_1940s"] + raw["built_1939_or_earlier"]) / 100,
    )
    return tracts.set_axis(tract_codes(raw["geo.id2"]).rename("later"))
