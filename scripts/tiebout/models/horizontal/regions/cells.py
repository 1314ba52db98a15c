"""Cells: households that share a location, an occupation and an income, and so share a region.

A table of cells has the columns of CELL_KEY, and `households`. A worker's `income` leaves out the wage.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tiebout.models.horizontal.regions.region import Region, WorkOptions
from tiebout.models.horizontal.results import Landscape
from tiebout.models.horizontal.settings import DualMarket
from tiebout.tables.results import Incomes, Inputs

OPEN_BRACKET = 1.4  # an open top bracket stands at this multiple of its lower edge, as in Kuminoff's bins
CELL_KEY = ["community", "workplace", "occupation", "income"]
LOCATION = ["community", "workplace"]


def income_cells(inputs: Inputs, incomes: Incomes, bins: int) -> pd.DataFrame:
    """All households by total income: at the brackets' midpoints, or in `bins` equal groups of a fitted lognormal."""
    table = inputs.tables["incomes"]
    households = inputs.communities.set_index("community")["households"]
    if "lower" in table:
        midpoints = (table["lower"] + table["upper"].replace(np.inf, np.nan)) / 2
        cells = table[["community"]].assign(income=midpoints.fillna(OPEN_BRACKET * table["lower"]))
        share = table["households"] / table.groupby("community")["households"].transform("sum")
    else:
        cells, share = _lognormal_cells(incomes.summary, households, bins)
    cells = cells.assign(workplace="", occupation="", households=share * cells["community"].map(households))
    return cells[cells["households"] > 0].sort_values(CELL_KEY, ignore_index=True)


def _lognormal_cells(summary: pd.DataFrame, households: pd.Series, bins: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Each community at the median of each of the area's income groups, and the share of its households there."""
    centres = np.log(summary["median_income"].to_numpy())
    spreads = summary["log_spread"].to_numpy().clip(1e-6)
    area_mean = np.average(centres, weights=households)
    area_spread = np.sqrt(np.average((centres - area_mean) ** 2 + spreads**2, weights=households))
    log_quantiles = area_mean + area_spread * ndtri(np.arange(2 * bins + 1) / (2 * bins))
    edges, medians = log_quantiles[::2], log_quantiles[1::2]
    share = np.diff(ndtr((edges - centres[:, None]) / spreads[:, None])).ravel()
    cells = summary[["community"]].merge(pd.DataFrame({"income": np.exp(medians).round(6)}), how="cross")
    return cells, share


def household_cells(inputs: Inputs) -> pd.DataFrame:
    """The households table as cells. Those who do not work have an empty workplace."""
    table = inputs.tables["households"]
    workplace = table["workplace"].fillna("") if "workplace" in table else ""
    return table.assign(workplace=workplace).sort_values(CELL_KEY, ignore_index=True)


def income_bin(cells: pd.DataFrame, bins: int) -> pd.Series:
    """The bin, from 0, whose task draws each cell. Neighbouring incomes share one if there are more than `bins`."""
    codes, levels = pd.factorize(cells["income"], sort=True)
    return pd.Series(codes * min(bins, len(levels)) // len(levels), cells.index)


class ChoiceSet:
    """What households choose among: communities, or with a dual-market `spec`, for workers, locations.

    A location is a pair of a community and a workplace that has a commute and at least `min_households` households.
    """

    def __init__(self, inputs: Inputs, spec: DualMarket | None = None) -> None:
        self.community_number = {name: j for j, name in enumerate(inputs.communities["community"])}
        self.spec = spec
        if spec is None:
            return
        commutes, wages = inputs.tables["commutes"], inputs.tables["wages"]
        pairs = pd.MultiIndex.from_frame(commutes[LOCATION].drop_duplicates().sort_values(LOCATION))
        counts = household_cells(inputs).groupby(LOCATION)["households"].sum()
        self.locations = pairs[counts.reindex(pairs, fill_value=0).to_numpy() >= spec.min_households]
        self.location_number = {pair: number for number, pair in enumerate(self.locations)}
        self.wages = wages.pivot(index="workplace", columns="occupation", values="wage")
        # The number of each location's community, and of its labour market.
        self.homes = np.array([self.community_number[home] for home, _ in self.locations], dtype=int)
        self.markets = self.wages.index.get_indexer(self.locations.get_level_values(1))
        if "occupation" not in commutes:
            commutes = commutes.merge(wages[["workplace", "occupation"]])
        commutes = commutes.pivot(index=LOCATION, columns="occupation", values="commute")
        # For each occupation, the commute at each location and the wage in each labour market.
        self.by_occupation = {
            name: (commutes[name].reindex(self.locations).to_numpy(float), self.wages[name].to_numpy(float))
            for name in commutes.columns.intersection(self.wages.columns)
        }

    def admissible(self, cells: pd.DataFrame) -> pd.Series:
        """Whether each cell's own choice is in the set. Only workers in small locations are not."""
        if self.spec is None:
            return pd.Series(True, cells.index)
        return (cells["workplace"] == "") | pd.MultiIndex.from_frame(cells[LOCATION]).isin(self.locations)

    def region(self, landscape: Landscape, cell: dict) -> Region:
        """The region of one row of cells. A worker with no `wage` earns the occupation's mean at the workplace."""
        if self.spec is None or not cell["workplace"]:
            return Region(landscape, self.community_number[cell["community"]], cell["income"])
        own = self.location_number[cell["community"], cell["workplace"]]
        commute, wages = self.by_occupation[cell["occupation"]]
        wage = cell["wage"] if cell.get("wage", np.nan) > 0 else wages[self.markets[own]]
        phi_limit = self.spec.phi_limit(wage, cell["income"] + wage, landscape.preferences.nu)
        work = WorkOptions(self.homes, self.markets, commute, wages, wage, self.spec.theta_limit, phi_limit)
        return Region(landscape, own, cell["income"], work)
