"""Bounds on partial equilibrium willingness to pay for a scenario."""

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.models.common.results import MeanWtp
from tiebout.models.common.scenario import Scenario
from tiebout.models.horizontal.estimation.outer_bounds import bounds_under_alternative_xi
from tiebout.models.horizontal.estimation.partition import KEPT_DRAWS, Partition, map_in_threads
from tiebout.models.horizontal.estimation.summary import explained_regions, weighted_mean
from tiebout.models.horizontal.regions.region import Region
from tiebout.models.horizontal.results import Bins, BoundedValue, Partitioned
from tiebout.numerics.arrays import Array
from tiebout.tables.policy import amenity_changes
from tiebout.warnings import warn

WTP_COLUMNS = ["wtp_pe_min", "wtp_pe", "wtp_pe_max"]


def changes_in_goods(partition: Partition, scenario: Scenario) -> Array:
    """The scenario's change in each community's goods, as (J, N). Every good must stay positive."""
    communities = partition.inputs.communities
    changes = amenity_changes(communities, scenario.change).reindex(columns=partition.names, fill_value=0.0).to_numpy()
    changes = changes * partition.tastes.per_unit
    exhausted = (partition.landscape.goods + changes <= 0).any(axis=1)
    if exhausted.any():
        raise ModelError(
            f"The policy drives a good to zero or below in {listing(communities['community'][exhausted])}, where "
            "utility is not defined. Make the change smaller."
        )
    return changes


def _wtp_by_cell(partition: Partition, bins: Bins, changes: Array, threads: int) -> pd.DataFrame:
    """The explained cells that hold households, with their least, mean and greatest WTP for the `changes`."""
    regions = explained_regions(bins.regions)
    draws = bins.draws[partition.raw_columns].to_numpy().reshape(len(regions), KEPT_DRAWS, -1)
    occupied = (regions["households"] > 0).to_numpy()

    def value(item: tuple[dict, Array]) -> tuple[float, float, float]:
        cell, kept = item
        change = changes[partition.choices.community_number[cell["community"]]]
        if not change.any():
            return 0.0, 0.0, 0.0
        region = partition.choices.region(partition.landscape, cell)
        low, high = region.wtp(region.extremes(kept, change), change)
        return low, region.wtp(kept, change).mean(), high

    cells = regions[occupied].filter(["community", "workplace", "occupation", "income", "wage", "households"])
    cells[WTP_COLUMNS] = map_in_threads(value, list(zip(cells.to_dict("records"), draws[occupied])), threads)
    return cells


def _mean_wtp(cells: pd.DataFrame, labels: pd.Series, name: str) -> pd.DataFrame:
    """The means over the households with each of the `labels`, which go in the column `name`."""
    rows = []
    for label, part in cells.groupby(labels):
        rows.append((label, *(weighted_mean(part, column) for column in WTP_COLUMNS)))
    return pd.DataFrame(rows, columns=[name, *WTP_COLUMNS])


def bound_scenario(
    partition: Partition, bins: Bins, fit: Partitioned, scenario: Scenario, threads: int = 1
) -> BoundedValue:
    """Bound mean WTP for a scenario, in money a year, if nobody moves and prices stay.

    `wtp_pe` assumes uniform preferences in each region. Given xi, no other assumption leaves the range from
    `wtp_pe_min` to `wtp_pe_max`. See docs/methods/horizontal.md.
    """
    communities = partition.inputs.communities
    changes = changes_in_goods(partition, scenario)
    regions = _wtp_by_cell(partition, bins, changes, threads)
    warnings = list(fit.warnings)
    unbounded = weighted_mean(regions, np.isinf(regions["wtp_pe_min"]))
    if unbounded:
        text = f"For {unbounded:.2%} of households, some preferences allow a loss that no income makes up for."
        warnings.append(warn("unbounded_loss", "wtp_pe", text))

    groupings = [pd.Series("Study area", regions.index)]
    if "group" in communities:
        groupings.append(regions["community"].map(communities.set_index("community")["group"]))
    groups = pd.concat([_mean_wtp(regions, labels, "group") for labels in groupings], ignore_index=True)
    prices = partition.tastes.goods[["community", "price"]].rename(columns={"price": "price_before"})

    def least_and_greatest(region: Region, draws: Array, cell: dict) -> Array:
        change = changes[partition.choices.community_number[cell["community"]]]
        return region.wtp(region.extremes(draws, change), change) if change.any() else np.zeros(2)

    # The sample under other xi is too small for the groups, so only the whole area has outer bounds.
    cases = bounds_under_alternative_xi(partition, regions, least_and_greatest).values()
    groups.loc[0, "wtp_pe_outer_min"] = np.min([groups["wtp_pe_min"][0], *(case.lower for case in cases)])
    groups.loc[0, "wtp_pe_outer_max"] = np.max([groups["wtp_pe_max"][0], *(case.upper for case in cases)])
    uniform, lower, upper = map(float, groups.loc[0, ["wtp_pe", "wtp_pe_outer_min", "wtp_pe_outer_max"]])
    return BoundedValue(
        mean=MeanWtp(uniform, lower, upper, float(communities["households"].sum()), bounded=True),
        status=fit.status,
        communities=prices.merge(_mean_wtp(regions, regions["community"], "community"), how="left"),
        groups=groups,
        warnings=warnings,
    )
