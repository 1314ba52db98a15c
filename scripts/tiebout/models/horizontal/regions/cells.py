"""Cells: households that share a location, an occupation and an income, and so share a region."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tiebout.models.horizontal.regions.region import Job, Region
from tiebout.models.horizontal.results import Landscape
from tiebout.models.horizontal.settings import DualMarket
from tiebout.tables.results import Incomes, Inputs

OPEN_BRACKET = 1.4  # an open top bracket stands at this multiple of its lower edge, as in Kuminoff's bins
KEY = ["community", "workplace", "occupation", "income"]


def income_cells(inputs: Inputs, incomes: Incomes, bins: int) -> pd.DataFrame:
    """All households by total income: at the brackets' midpoints, or in `bins` equal groups of a fitted lognormal."""
    table, households = inputs.tables["incomes"], inputs.communities.set_index("community")["households"]
    if "lower" in table:
        upper = table["upper"].replace(np.inf, np.nan)
        cells = table[["community"]].assign(income=((table["lower"] + upper) / 2).fillna(OPEN_BRACKET * table["lower"]))
        share = table["households"] / table.groupby("community")["households"].transform("sum")
    else:
        summary = incomes.summary
        centres, spreads = np.log(summary["median_income"].to_numpy()), summary["log_spread"].to_numpy().clip(1e-6)
        mean = np.average(centres, weights=households)
        spread = np.sqrt(np.average((centres - mean) ** 2 + spreads**2, weights=households))
        steps = mean + spread * ndtri(np.arange(2 * bins + 1) / (2 * bins))
        share = np.diff(ndtr((steps[::2] - centres[:, None]) / spreads[:, None])).ravel()
        cells = summary[["community"]].merge(pd.DataFrame({"income": np.exp(steps[1::2]).round(6)}), how="cross")
    cells = cells.assign(workplace="", occupation="", households=share * cells["community"].map(households))
    return cells[cells["households"] > 0].sort_values(KEY, ignore_index=True)


def household_cells(inputs: Inputs) -> pd.DataFrame:
    """The households table. An empty workplace means no job."""
    table = inputs.tables["households"]
    return table.assign(workplace=table["workplace"].fillna("") if "workplace" in table else "").sort_values(
        KEY, ignore_index=True
    )


def income_bin(cells: pd.DataFrame, bins: int) -> pd.Series:
    """Which job each cell falls to. Neighbouring incomes share one if there are more incomes than bins."""
    codes, levels = pd.factorize(cells["income"], sort=True)
    return pd.Series(codes * min(bins, len(levels)) // len(levels), cells.index)


class Choices:
    """Makes each cell's region. With a dual-market `spec`, workers choose among the admissible locations."""

    def __init__(self, inputs: Inputs, spec: DualMarket | None = None) -> None:
        self.community = {name: j for j, name in enumerate(inputs.communities["community"])}
        self.spec = spec
        if spec is None:
            return
        commutes, wages = inputs.tables["commutes"], inputs.tables["wages"]
        pairs = commutes[["community", "workplace"]].drop_duplicates().sort_values(["community", "workplace"])
        counts = household_cells(inputs).groupby(["community", "workplace"])["households"].sum()
        index = pd.MultiIndex.from_frame(pairs)
        self.locations = index[counts.reindex(index, fill_value=0).to_numpy() >= spec.min_households]
        self.location = {pair: number for number, pair in enumerate(self.locations)}
        self.wages = wages.pivot(index="workplace", columns="occupation", values="wage")
        self.homes = np.array([self.community[home] for home, _ in self.locations], dtype=int)
        self.markets = self.wages.index.get_indexer(self.locations.get_level_values(1))
        commutes = commutes if "occupation" in commutes else commutes.merge(wages[["workplace", "occupation"]])
        by_occupation = commutes.pivot(index=["community", "workplace"], columns="occupation", values="commute")
        self.by_occupation = {
            name: (by_occupation[name].reindex(self.locations).to_numpy(float), self.wages[name].to_numpy(float))
            for name in by_occupation.columns.intersection(self.wages.columns)
        }

    def admissible(self, cells: pd.DataFrame) -> pd.Series:
        if self.spec is None:
            return pd.Series(True, cells.index)
        return (cells["workplace"] == "") | pd.MultiIndex.from_frame(cells[["community", "workplace"]]).isin(
            self.locations
        )

    def region(self, landscape: Landscape, cell: dict) -> Region:
        if self.spec is None or not cell["workplace"]:
            return Region(landscape, self.community[cell["community"]], cell["income"])
        own, (commute, wages) = (
            self.location[cell["community"], cell["workplace"]],
            self.by_occupation[cell["occupation"]],
        )
        wage = cell["wage"] if cell.get("wage", np.nan) > 0 else wages[self.markets[own]]
        limit = self.spec.phi_limit(wage, cell["income"] + wage, landscape.preferences.nu)
        return Region(
            landscape,
            own,
            cell["income"],
            Job(self.homes, self.markets, commute, wages, wage, self.spec.theta_limit, limit),
        )
