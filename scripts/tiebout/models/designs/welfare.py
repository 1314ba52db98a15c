"""What a design's slope makes a policy worth to the buyers of the sales that the design used.

WTP = annual rent (exp(slope x change) - 1), where rent is the price times the user cost.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebout.housing.settings import UserCost
from tiebout.housing.user_cost import rent_per_value
from tiebout.models.common.results import MeanWtp, Valued, greatest_change
from tiebout.models.common.scenario import Scenario
from tiebout.models.designs.estimation.changes import Changes
from tiebout.models.designs.estimation.rings import Surroundings
from tiebout.models.designs.results import Borders, DesignFit
from tiebout.models.designs.settings import Boundary, Design, Panel, Rings
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import Tables, row_weights
from tiebout.tables.policy import amenity_changes
from tiebout.tables.results import Inputs


@dataclass(frozen=True)
class Buyers:
    """N buyers: each one's community, annual rent, change in the amenity and weight."""

    community: Array
    rent: Array
    change: Array
    weight: Array

    @classmethod
    def of(cls, tables: Tables, sales: pd.DataFrame, spec: Design, scenario: Scenario, cost: UserCost) -> "Buyers":
        """Those of these `sales`."""
        community = sales["community"].to_numpy() if "community" in sales else np.full(len(sales), "All")
        places = sales
        if isinstance(spec, Boundary):
            places = tables["communities"].set_index("community", drop=False).rename_axis(None)
        change = amenity_changes(places, scenario.change).get(spec.amenity, pd.Series(0.0, places.index))
        rate = pd.Series(rent_per_value(places, cost), places.index)
        if isinstance(spec, Boundary):
            change, rate = change[community], rate[community]
        weight = row_weights(sales)
        return cls(community, sales["price"].to_numpy(float) * rate.to_numpy(), change.to_numpy(float), weight)

    def wtp(self, slope: float) -> Array:
        """Each buyer's, in money a year. The slope may be the unbounded end of an interval."""
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(self.change == 0, 0.0, self.rent * np.expm1(slope * self.change))

    def mean_wtp(self, slope: float) -> float:
        return float(np.average(self.wtp(slope), weights=self.weight))


def used_sales(inputs: Inputs, spec: Boundary | Panel | Rings, borders: Borders | None) -> tuple[pd.DataFrame, str]:
    """The sales whose buyers count, with the amenity that the design made, and which they are in words."""
    sales = inputs.tables["sales"]
    if isinstance(spec, Boundary):
        assert borders
        return sales[(borders.sales["distance"] <= spec.within).to_numpy()], f"within {spec.within:g} m of a border"
    changes = Changes.of(sales, spec) if isinstance(spec, Panel) else Surroundings.of(inputs, spec).changes(spec)
    return sales.loc[changes.sample.rows].assign(**{spec.amenity: changes.sample.amenity}), "that the design uses"


def value_policy(
    inputs: Inputs,
    estimate: DesignFit,
    spec: Boundary | Panel | Rings,
    scenario: Scenario,
    cost: UserCost,
    borders: Borders | None = None,
) -> Valued:
    """Mean WTP with its interval, for the whole sample and by community."""
    sales, who = used_sales(inputs, spec, borders)
    buyers = Buyers.of(dict(inputs.tables), sales, spec, scenario, cost)
    slope = estimate.slope
    at_slopes = pd.DataFrame(
        {"wtp_pe": buyers.wtp(slope.value), "low": buyers.wtp(slope.lower), "high": buyers.wtp(slope.upper)}
    )
    totals = pd.Series(buyers.weight).groupby(buyers.community).agg(["sum", "size"])
    means = at_slopes.mul(buyers.weight, axis=0).groupby(buyers.community).sum().div(totals["sum"], axis=0)
    ends = means[["low", "high"]]
    communities = means[["wtp_pe"]].assign(
        wtp_pe_lower=ends.min(axis=1), wtp_pe_upper=ends.max(axis=1), buyers=totals["size"]
    )

    lower, upper = sorted(map(buyers.mean_wtp, (slope.lower, slope.upper)))
    counted = f"the buyers in the {len(buyers.rent):,} sales {who}"
    return Valued(
        status=estimate.status,
        communities=communities.reset_index(names="community"),
        mean=MeanWtp(buyers.mean_wtp(slope.value), lower, upper, None, payer="buyer", counted=counted),
        design_checks=estimate.check_names(),
        cross_section_wtp=buyers.mean_wtp(estimate.cross_section.value) if estimate.cross_section else None,
        greatest_change=greatest_change(slope.lower, slope.upper, buyers.change, estimate.spread),
        warnings=estimate.warnings,
    )
