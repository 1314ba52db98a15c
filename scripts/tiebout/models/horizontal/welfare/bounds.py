"""Bounds on partial equilibrium willingness to pay for a scenario."""

import numpy as np
import pandas as pd

from tiebout.caveats import serious
from tiebout.errors import ModelError, listing
from tiebout.models.common.results import MeanWtp
from tiebout.models.common.settings import Scenario
from tiebout.models.horizontal.estimation.outer_bounds import bounds_under_doubt
from tiebout.models.horizontal.estimation.partition import KEPT, Partition, mapped
from tiebout.models.horizontal.estimation.summary import explained_regions, weighted_mean
from tiebout.models.horizontal.regions.region import Region
from tiebout.models.horizontal.results import Bins, BoundedValue, Partitioned
from tiebout.numerics.arrays import Array
from tiebout.tables.policy import amenity_changes

MEASURES = ["wtp_pe_min", "wtp_pe", "wtp_pe_max"]


def changes_in_goods(partition: Partition, scenario: Scenario) -> Array:
    communities = partition.inputs.communities
    changes = amenity_changes(communities, scenario.change).reindex(columns=partition.names, fill_value=0.0).to_numpy()
    changes = changes * partition.tastes.per_unit
    if (exhausted := (partition.landscape.goods + changes <= 0).any(axis=1)).any():
        raise ModelError(
            f"The policy drives a good to zero or below in {listing(communities['community'][exhausted])}, where "
            "utility is not defined. Make the change smaller."
        )
    return changes


def bound_scenario(
    partition: Partition, bins: Bins, fit: Partitioned, scenario: Scenario, threads: int = 1
) -> BoundedValue:
    """`wtp_pe` assumes uniform preferences in each region. No other assumption leaves the range from min to max."""
    communities, changes = partition.inputs.communities, changes_in_goods(partition, scenario)
    regions = explained_regions(bins.regions)
    draws = bins.draws[partition.raw_columns].to_numpy().reshape(len(regions), KEPT, -1)
    occupied = (regions["households"] > 0).to_numpy()

    def value(item: tuple[dict, Array]) -> tuple[float, float, float]:
        cell, kept = item
        change = changes[partition.choices.community[cell["community"]]]
        if not change.any():
            return 0.0, 0.0, 0.0
        region = partition.choices.region(partition.landscape, cell)
        low, high = region.wtp(region.extremes(kept, change), change)
        return low, region.wtp(kept, change).mean(), high

    regions = regions[occupied].filter(["community", "workplace", "occupation", "income", "wage", "households"])
    regions[MEASURES] = mapped(value, list(zip(regions.to_dict("records"), draws[occupied])), threads)
    warnings = list(fit.warnings)
    if share := weighted_mean(regions, np.isinf(regions["wtp_pe_min"])):
        warnings.append(
            serious(
                "unbounded_loss",
                "wtp_pe",
                f"For {share:.2%} of households, some preferences allow a loss that no income makes up for.",
            )
        )

    def means(labels: pd.Series, name: str) -> pd.DataFrame:
        rows = [(key, *(weighted_mean(part, m) for m in MEASURES)) for key, part in regions.groupby(labels)]
        return pd.DataFrame(rows, columns=[name, *MEASURES])

    groupings = [pd.Series("Study area", regions.index)]
    groupings += (
        [regions["community"].map(communities.set_index("community")["group"])] if "group" in communities else []
    )
    prices = partition.tastes.goods[["community", "price"]].rename(columns={"price": "price_before"})
    groups = pd.concat([means(labels, "group") for labels in groupings], ignore_index=True)

    def ends(region: Region, draws: Array, cell: dict) -> Array:
        change = changes[partition.choices.community[cell["community"]]]
        return region.wtp(region.extremes(draws, change), change) if change.any() else np.zeros(2)

    # The sample under other xi is too small for the groups, so only the whole area has outer bounds.
    cases = bounds_under_doubt(partition, regions, ends).values()
    groups.loc[0, "wtp_pe_outer_min"] = np.min([groups["wtp_pe_min"][0], *(case.lower for case in cases)])
    groups.loc[0, "wtp_pe_outer_max"] = np.max([groups["wtp_pe_max"][0], *(case.upper for case in cases)])
    uniform, lower, upper = map(float, groups.loc[0, ["wtp_pe", "wtp_pe_outer_min", "wtp_pe_outer_max"]])
    return BoundedValue(
        mean=MeanWtp(uniform, lower, upper, float(communities["households"].sum()), bounded=True),
        status=fit.status,
        communities=prices.merge(means(regions["community"], "community"), how="left"),
        groups=groups,
        warnings=warnings,
    )
