"""General equilibrium for the horizontal models. The partition's draws stand in for the households of each region."""

from dataclasses import dataclass, replace

import numpy as np

from tiebout.errors import ModelError
from tiebout.models.common.moving_costs import Movers, at_each_cost
from tiebout.models.common.scenario import Scenario
from tiebout.models.horizontal.estimation.partition import KEPT_DRAWS, Partition, join_bins
from tiebout.models.horizontal.estimation.summary import explained_regions
from tiebout.models.horizontal.regions.region import sorting_index
from tiebout.models.horizontal.results import Bins, BoundedValue, Partitioned, SharedTastes
from tiebout.models.horizontal.settings import DualMarket, Horizontal
from tiebout.models.horizontal.welfare.bounds import WTP_COLUMNS, bound_scenario, changes_in_goods
from tiebout.models.horizontal.welfare.workplaces import WorkplaceChoice
from tiebout.moving.households import Households, Places
from tiebout.numerics.arrays import Array
from tiebout.tables.results import Incomes, Inputs
from tiebout.warnings import warn

MOST_CHOICES = 6_000_000  # households times communities. Beyond it fewer draws are used, but at least two a region.
QUARTER = KEPT_DRAWS // 4  # the draws with a region's least, or greatest, MWTP show how much uniformity matters
UNIFORM_TASTES = (
    "Prices and WTP once they adjust assume that preferences are uniform in each region, and take xi as known. They "
    "are not bounds."
)


@dataclass
class DrawsAsHouseholds:
    """The kept draws of the occupied regions. Row r is draw r % KEPT_DRAWS of cell r // KEPT_DRAWS."""

    partition: Partition
    bins: Bins

    def __post_init__(self) -> None:
        partition, regions = self.partition, self.bins.regions
        explained = explained_regions(regions)
        occupied = (explained["households"] > 0).to_numpy()
        self.cells = explained[occupied]
        self.draws = self.bins.draws[np.repeat(occupied, KEPT_DRAWS)]
        self.home = self.cells["community"].map(partition.choices.community_number).to_numpy()
        self.workplaces = WorkplaceChoice(partition.choices, self.cells)
        # Those whose choice is not explained stay where they are, and still take up housing.
        others = regions[regions["draws"].isna()]
        incomes = WorkplaceChoice(partition.choices, others).income
        housing = others["households"] * incomes**partition.landscape.preferences.nu
        homes = others["community"].map(partition.choices.community_number).to_numpy(int)
        self.settled = np.bincount(homes, housing, len(partition.landscape.prices))

    def households(self, rows: Array, cost: float) -> Households:
        """These rows of the draws as households, at a moving `cost`. A cell's rows share its households equally."""
        landscape = self.partition.landscape
        preferences = landscape.preferences
        draws = self.draws.iloc[rows]
        cell = rows // KEPT_DRAWS
        home = self.home[cell]
        mix = draws[[f"weight_{name}" for name in self.partition.names]].to_numpy()
        g = np.einsum("ik,ik->i", mix, landscape.goods[home])
        index = sorting_index(preferences, draws["a"].to_numpy(), g, landscape.prices[home])
        weight = self.cells["households"].to_numpy()[cell] / np.bincount(cell)[cell]
        people = Households(weight, home, self.workplaces.income[cell], index, mix)
        theta, phi = draws["theta"].to_numpy(), draws["phi"].to_numpy()
        return self.workplaces.with_best_workplaces(people, cell, theta, phi, preferences, cost)

    def movers(self, changes: Array, wtp_pe: Array) -> Movers:
        """What the equilibrium solver needs, for `changes` (J, N) in the goods that are worth `wtp_pe` (J,) at home."""
        landscape = self.partition.landscape
        names = self.partition.inputs.communities["community"].to_numpy()
        count = len(landscape.prices)
        half = KEPT_DRAWS // 2
        per_chain = int(np.clip(MOST_CHOICES // (2 * count * len(self.cells)), 1, half))
        # The first half of a region's draws are one chain's, and the second half the other's.
        first_rows = KEPT_DRAWS * np.arange(len(self.cells))[:, None]
        halves = [(first_rows + start + np.arange(per_chain) * half // per_chain).ravel() for start in (0, half)]
        new_goods = landscape.goods + changes
        return Movers(
            Places(landscape.preferences, names, landscape.prices, landscape.goods, new_goods, self.settled),
            self.households,
            np.sort(np.concatenate(halves)),
            (halves[0], halves[1]),
            wtp_pe,
            np.bincount(self.home, self.cells["households"], count),
            self._tilts(changes, first_rows, per_chain),
        )

    def _tilts(self, changes: Array, first_rows: Array, most: int) -> dict[str, Array]:
        """Up to `most` rows from the quarter of each region's draws that values the changes least, and greatest."""
        partition = self.partition
        mwtp = self.draws[[f"mwtp_{name}" for name in partition.names]].to_numpy() / partition.units
        worth = (mwtp @ np.abs(changes).mean(axis=0)).reshape(-1, KEPT_DRAWS)
        ranked = first_rows + np.argsort(worth, axis=1, kind="stable")
        if most < QUARTER:
            ranks = np.unique(np.linspace(0, QUARTER - 1, most + 2)[1:-1].round().astype(int))
        else:
            ranks = np.arange(QUARTER)
        return {"low MWTP": ranked[:, ranks].ravel(), "high MWTP": ranked[:, ::-1][:, ranks].ravel()}


def with_equilibrium(value: BoundedValue, partition: Partition, bins: Bins, scenario: Scenario) -> BoundedValue:
    """Add to the bounds the prices, and WTP in money a year, once households move and markets clear.

    The bounds do not rest on an equilibrium. So failing to find one is only a warning.
    """
    assert value.communities is not None
    changes = changes_in_goods(partition, scenario)
    movers = DrawsAsHouseholds(partition, bins).movers(changes, value.communities["wtp_pe"].to_numpy())
    try:
        found = at_each_cost(movers, scenario, sorted({0.0, *(scenario.moving_cost or ())}))
    except ModelError as error:
        return replace(value, warnings=[*value.warnings, warn("no_equilibrium", "wtp_ge", str(error))])
    # Each household has a g of its own, so there is no one unit of it.
    rows = found.communities.drop(columns="mwtp_g_after").merge(value.communities, on="community")
    rows = rows[list(dict.fromkeys([*value.communities, *rows]))]
    return replace(
        value,
        communities=rows[rows["moving_cost"] == 0],
        by_cost=rows[rows["moving_cost"].isin(scenario.moving_cost)] if scenario.moving_cost else None,
        moving=found.area,
        moving_incomes=found.incomes,
        warnings=[*value.warnings, warn("uniform_tastes", "wtp_ge", UNIFORM_TASTES), *found.warnings],
    )


def _bounds_alone(value: BoundedValue) -> BoundedValue:
    """Without what `with_equilibrium` added."""
    assert value.communities is not None
    places = value.communities.drop_duplicates("community")[["community", "price_before", *WTP_COLUMNS]]
    warnings = [item for item in value.warnings if item.subject != "wtp_ge"]
    return replace(
        value, communities=places.reset_index(drop=True), moving=None, moving_incomes=None, warnings=warnings
    )


def wtp_bounds(
    inputs: Inputs,
    incomes: Incomes,
    tastes: SharedTastes,
    bins: list[Bins],
    estimate: Partitioned,
    spec: Horizontal | DualMarket,
    seed: int,
    scenario: Scenario,
    threads: int = 1,
    free: BoundedValue | None = None,
) -> BoundedValue:
    """Value a scenario, in money a year for each household. `free` is its value with no moving cost, if known.

    Returns
    -------
    By community and by group, the bounds on mean WTP if nobody moves and prices stay. With them come prices and WTP
    once markets clear again, which assume that preferences are uniform in each region.
    """
    regions = Partition(inputs, incomes, tastes, spec, seed)
    all_bins = join_bins(bins)
    bounds = _bounds_alone(free) if free else bound_scenario(regions, all_bins, estimate, scenario, threads)
    return with_equilibrium(bounds, regions, all_bins, scenario)
