"""A policy's worth to the households whom it reaches, from which its total follows."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tiebout.tables.columns import COUNTED_SALES, Tables
from tiebout.tables.locations.centres import DEGREES

MOST_PLACES = 4000  # on a map


@dataclass(frozen=True)
class Reach:
    """Their mean `wtp` in money a year, with its interval, their number, and their `share` of the area's households.

    Their homes' prices change by the proportion `price_change`, which is `capital` for each. The owners among them get
    `owners_share` of the total. Money is that of a `year`. Whatever the data cannot give is missing, and `notes` say
    what was predicted or left out.
    """

    wtp: float
    lower: float
    upper: float
    households: float
    share: float
    price_change: float
    capital: float
    owners_share: float = np.nan
    year: float = np.nan
    prices_adjust: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def is_local(self) -> bool:
        return self.share < 0.9995

    @classmethod
    def of(cls, homes: pd.DataFrame, lower: float, upper: float, *, is_counted: bool = True) -> "Reach":
        """`lower` and `upper` bound the sum of WTP over the `homes`, whose households may be only weights.

        Each row has its households, the share of them that is reached, their mean wtp and price_change, the value of
        a home, and perhaps the share of owners.
        """
        weights = homes["households"] * homes["reached"]
        count, total = weights.sum(), (weights * homes["wtp"]).sum(skipna=False)
        with np.errstate(invalid="ignore", divide="ignore"):
            capital = (weights * homes["value"] * homes["price_change"]).sum(skipna=False) / count
            to_owners = (
                (weights * homes["wtp"] * homes["owners"]).sum(skipna=False) / total if "owners" in homes else np.nan
            )
            means = np.array([total, lower, upper]) / count if count else np.zeros(3)
            price_change = capital * count / (weights * homes["value"]).sum()
        households = float(count) if is_counted else np.nan
        wtp, low, high = map(float, means)
        return cls(
            wtp,
            low,
            high,
            households,
            float(count / homes["households"].sum()),
            float(price_change),
            float(capital),
            float(to_owners),
        )

    def noting(self, year: float, notes: list[str]) -> "Reach":
        return replace(self, year=year, notes=notes)


def to_map(homes: pd.DataFrame) -> pd.DataFrame | None:
    """The homes that are reached and a sample of their neighbours, if they have coordinates."""
    if not set(DEGREES) <= set(homes.select_dtypes("number")):
        return None
    placed = homes.dropna(subset=DEGREES)
    inside = placed[placed["reached"] > 0]
    if inside.empty:
        return None
    low, high = inside[DEGREES].min(), inside[DEGREES].max()
    margin = (high - low).max() / 2 + 0.002
    others = placed[
        (placed["reached"] == 0) & ((placed[DEGREES] > low - margin) & (placed[DEGREES] < high + margin)).all(axis=1)
    ]
    shown = [rows.iloc[:: 1 + len(rows) // MOST_PLACES] for rows in (others, inside)]
    return pd.concat(shown, ignore_index=True)[[*DEGREES, "households", "reached", "wtp"]]


def households_by_community(tables: Tables) -> pd.DataFrame | None:
    """Their number and any share of owners, from the communities or else the dwellings. None if neither counts them."""
    places, dwellings = tables.get("communities"), tables.get("dwellings", pd.DataFrame())
    sums = (
        dwellings.filter(["community", "households", "owners"]).groupby("community").sum()
        if "community" in dwellings
        else None
    )
    if places is not None and COUNTED_SALES not in places and "households" in places:
        own = places.set_index("community").filter(["households", "owners"]).select_dtypes("number")
        sums = (
            own
            if sums is None or "owners" in own or "owners" not in sums
            else own.assign(owners=sums["owners"] / sums["households"] * own["households"])
        )
    if sums is not None and "owners" in sums:
        sums["owners"] = sums["owners"] / (1 if sums["owners"].max() <= 1 else sums["households"])
    return sums


def standing_for_households(
    sales: pd.DataFrame, weights: pd.Series, tables: Tables, strata: Sequence[str] = ()
) -> pd.DataFrame | None:
    """The sales, each with the households that it stands for. None if those are unknown.

    That is within its community, and within any of the `strata`, such as a market, that the dwellings also have.
    """
    dwellings, counts = tables.get("dwellings", pd.DataFrame()), households_by_community(tables)
    keys = [name for name in dict.fromkeys(["community", *strata]) if name in dwellings and name in sales]
    if set(keys) - {"community"}:
        counts = dwellings.filter([*keys, "households", "owners"]).groupby(keys).sum()
        counts = counts.assign(**{name: counts[name] / counts["households"] for name in counts.filter(["owners"])})
    elif counts is not None and "community" in sales:
        keys = ["community"]
    else:
        return (
            sales.assign(households=weights / weights.sum() * dwellings["households"].sum()) if len(dwellings) else None
        )
    own = sales[keys].join(counts, on=keys).drop(columns=keys)
    share = weights / weights.groupby([sales[name] for name in keys]).transform("sum")
    return sales.assign(**own.assign(households=(own["households"] * share).fillna(0)))
