"""General equilibrium for the horizontal models. The partition's draws stand in for the households of each region."""

from dataclasses import dataclass, replace

import numpy as np

from tiebout.caveats import minor, serious
from tiebout.errors import ModelError
from tiebout.models.common.moving_costs import Movers, at_each_cost
from tiebout.models.common.settings import Scenario
from tiebout.models.horizontal.estimation.partition import KEPT, Partition
from tiebout.models.horizontal.estimation.summary import explained_regions
from tiebout.models.horizontal.regions.region import sorting_index
from tiebout.models.horizontal.results import Bins, BoundedValue
from tiebout.models.horizontal.welfare.bounds import changes_in_goods
from tiebout.models.horizontal.welfare.workplaces import JobOffers
from tiebout.moving.households import Households, Places
from tiebout.numerics.arrays import Array

MOST_CHOICES = 6_000_000  # households times communities. Beyond it fewer draws are used, but at least two a region.
TILTED = KEPT // 4
UNIFORM = (
    "Prices and WTP once they adjust assume that preferences are uniform in each region, and take xi as known. They "
    "are not bounds."
)


@dataclass
class Draws:
    """The kept draws of the occupied regions. Row r is draw r % KEPT of cell r // KEPT."""

    partition: Partition
    bins: Bins

    def __post_init__(self) -> None:
        partition, regions = self.partition, self.bins.regions
        explained = explained_regions(regions)
        occupied = (explained["households"] > 0).to_numpy()
        self.cells, self.draws = explained[occupied], self.bins.draws[np.repeat(occupied, KEPT)]
        self.home = self.cells["community"].map(partition.choices.community).to_numpy()
        self.offers = JobOffers(partition.choices, self.cells)
        # Those whose choice is not explained stay where they are, and still take up housing.
        others = regions[regions["draws"].isna()]
        housing = (
            others["households"] * JobOffers(partition.choices, others).income ** partition.landscape.preferences.nu
        )
        homes = others["community"].map(partition.choices.community).to_numpy(int)
        self.settled = np.bincount(homes, housing, len(partition.landscape.prices))

    def households(self, rows: Array, cost: float) -> Households:
        landscape, cell, draws = self.partition.landscape, rows // KEPT, self.draws.iloc[rows]
        preferences, home = landscape.preferences, self.home[cell]
        mix = draws[[f"weight_{name}" for name in self.partition.names]].to_numpy()
        g = np.einsum("ik,ik->i", mix, landscape.goods[home])
        index = sorting_index(preferences, draws["a"].to_numpy(), g, landscape.prices[home])
        weight = self.cells["households"].to_numpy()[cell] / np.bincount(cell)[cell]
        people = Households(weight, home, self.offers.income[cell], index, mix)
        return self.offers.made(people, cell, draws["theta"].to_numpy(), draws["phi"].to_numpy(), preferences, cost)

    def movers(self, changes: Array, wtp_pe: Array) -> Movers:
        partition, landscape = self.partition, self.partition.landscape
        names, count = partition.inputs.communities["community"].to_numpy(), len(landscape.prices)
        pairs = int(np.clip(MOST_CHOICES // (2 * count * len(self.cells)), 1, KEPT // 2))
        # The first half of a region's draws are one chain's, and the second half the other's.
        first = KEPT * np.arange(len(self.cells))[:, None]
        halves = [(first + start + np.arange(pairs) * (KEPT // 2) // pairs).ravel() for start in (0, KEPT // 2)]
        mwtp = self.draws[[f"mwtp_{name}" for name in partition.names]].to_numpy() / partition.units
        ranked = first + np.argsort((mwtp @ np.abs(changes).mean(axis=0)).reshape(-1, KEPT), axis=1, kind="stable")
        used = (
            np.unique(np.linspace(0, TILTED - 1, pairs + 2)[1:-1].round().astype(int))
            if pairs < TILTED
            else range(TILTED)
        )
        return Movers(
            Places(
                landscape.preferences, names, landscape.prices, landscape.goods, landscape.goods + changes, self.settled
            ),
            self.households,
            np.sort(np.concatenate(halves)),
            (halves[0], halves[1]),
            wtp_pe,
            np.bincount(self.home, self.cells["households"], count),
            {"low MWTP": ranked[:, used].ravel(), "high MWTP": ranked[:, ::-1][:, used].ravel()},
        )


def with_equilibrium(value: BoundedValue, partition: Partition, bins: Bins, scenario: Scenario) -> BoundedValue:
    """The bounds do not rest on it, so unless a moving cost asks for it, no equilibrium is only a warning."""
    assert value.communities is not None
    movers = Draws(partition, bins).movers(
        changes_in_goods(partition, scenario), value.communities["wtp_pe"].to_numpy()
    )
    try:
        found = at_each_cost(movers, scenario, sorted({0.0, *(scenario.moving_cost or ())}))
    except ModelError as error:
        if scenario.moving_cost:
            raise
        return replace(value, warnings=[*value.warnings, serious("no_equilibrium", "wtp_ge", str(error))])
    # Each household has a g of its own, so there is no one unit of it.
    rows = found.communities.drop(columns="mwtp_g_after").merge(value.communities, on="community")
    rows = rows[list(dict.fromkeys([*value.communities, *rows]))]
    return replace(
        value,
        communities=rows[rows["moving_cost"] == 0],
        by_cost=rows[rows["moving_cost"].isin(scenario.moving_cost)] if scenario.moving_cost else None,
        moving=found.area,
        moving_incomes=found.incomes,
        warnings=[*value.warnings, minor("uniform_tastes", "wtp_ge", UNIFORM), *found.warnings],
    )
