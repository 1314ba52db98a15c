"""The designs under other choices. The mean is always over the same buyers, so only the slope or the rent moves."""

from collections.abc import Callable, Iterator

import numpy as np

from tiebout.housing.settings import UserCost
from tiebout.models.common.sensitivity import AS_SPECIFIED, COST_STEP, Alternative, Sensitivity, try_alternatives
from tiebout.models.common.settings import Scenario
from tiebout.models.designs.estimation.boundary import Band
from tiebout.models.designs.estimation.panel import Changes
from tiebout.models.designs.results import Borders, DesignFit
from tiebout.models.designs.settings import Boundary, Design, Panel
from tiebout.models.designs.welfare import Buyers
from tiebout.numerics.arrays import Array
from tiebout.tables.results import Inputs

SHIFTING = Alternative("the price gradient", "a gradient that shifts over time")
COST = "the user cost"


def boundary_sensitivity(
    inputs: Inputs, borders: Borders, estimate: DesignFit, spec: Boundary, scenario: Scenario, cost: UserCost
) -> Sensitivity:
    """Mean WTP in money a year at other widths, without the controls, and without the community with most sales."""
    tables = dict(inputs.tables)
    rows = np.flatnonzero(borders.sales["distance"] <= spec.within)
    community = tables["sales"]["community"]
    busiest = community[rows].mode()[0]

    def slope(item: Alternative) -> float:
        other = spec.model_copy(update=item.keys)
        band = Band.of(tables, borders, other, other.within)
        if item.choice == "the sample":
            band = band.only((community[band.sample.rows] != busiest).to_numpy())
        return band.slope().value

    widths = [spec.within / 2, spec.within * 2]
    alternatives = [Alternative("the width", f"within {width:g} m", {"within": width}) for width in widths]
    alternatives.append(Alternative("the sample", f"without {busiest}"))
    return _tried(inputs, rows, estimate, spec, scenario, cost, alternatives, slope)


def panel_sensitivity(
    inputs: Inputs, estimate: DesignFit, spec: Panel, scenario: Scenario, cost: UserCost
) -> Sensitivity:
    """Mean WTP in money a year without the controls, and if the price of the amenity's first level shifts over time."""
    sales = inputs.tables["sales"]
    changes = Changes.of(sales, spec)

    def slope(item: Alternative) -> float:
        other = (
            changes.with_shifting_gradient()
            if item is SHIFTING
            else Changes.of(sales, spec.model_copy(update=item.keys))
        )
        return other.slope()[0].value

    # Before an exposure starts, every place has the same level of it.
    alternatives = [SHIFTING] if changes.start is None else []
    return _tried(inputs, changes.sample.rows, estimate, spec, scenario, cost, alternatives, slope)


def _tried(
    inputs: Inputs,
    rows: Array,
    estimate: DesignFit,
    spec: Design,
    scenario: Scenario,
    cost: UserCost,
    alternatives: list[Alternative],
    slope: Callable[[Alternative], float],
) -> Sensitivity:
    """Try a design's own `alternatives`, whose `slope` it gives, and those that every design has."""

    def mean_wtp(item: Alternative) -> float:
        other_cost = cost.model_copy(update=item.keys) if item.choice == COST else cost
        buyers = Buyers.of(dict(inputs.tables), rows, spec, scenario, other_cost)
        return buyers.mean_wtp(estimate.slope.value if item.choice in (AS_SPECIFIED, COST) else slope(item))

    return try_alternatives([*alternatives, *_shared_alternatives(spec, cost)], mean_wtp)


def _shared_alternatives(spec: Design, cost: UserCost) -> Iterator[Alternative]:
    if spec.controls not in (None, "1"):
        yield Alternative("the controls", "without controls", {"controls": "1"})
    for step in (-COST_STEP, COST_STEP):
        if cost.before_property_tax + step > 0:
            yield Alternative(COST, f"user cost {100 * step:+g} point", {"risk_premium": cost.risk_premium + step})
