"""The designs under other choices. The mean is always over the same buyers, so only the slope or the rent moves."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.housing.settings import UserCost
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import AS_SPECIFIED, COST_STEP, Alternative, Sensitivity, try_alternatives
from tiebout.models.designs.estimation.boundary import Band
from tiebout.models.designs.estimation.panel import Changes
from tiebout.models.designs.results import Borders, DesignFit
from tiebout.models.designs.settings import Boundary, Design, Panel
from tiebout.models.designs.welfare import Buyers
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import Tables
from tiebout.tables.results import Inputs

SHIFTING = Alternative("the price gradient", "a gradient that shifts over time")
COST = "the user cost"


class OtherSlopes(NamedTuple):
    """A design's other choices, and the function that gives its slope as specified or under one of them."""

    alternatives: list[Alternative]
    slope: Callable[[Alternative], float]


def boundary_slopes(tables: Tables, borders: Borders, estimate: DesignFit, spec: Boundary) -> OtherSlopes:
    """At other widths, without the community with most sales, and without the controls."""
    community = tables["sales"]["community"]
    busiest = community[np.flatnonzero(borders.sales["distance"] <= spec.within)].mode()[0]

    def slope(item: Alternative) -> float:
        if item.choice == AS_SPECIFIED:
            return estimate.slope.value
        other = spec.model_copy(update=item.keys)
        band = Band.of(tables, borders, other, other.within)
        if item.choice == "the sample":
            band = band.only((community[band.sample.rows] != busiest).to_numpy())
        return band.slope().value

    widths = [spec.within / 2, spec.within * 2]
    alternatives = [Alternative("the width", f"within {width:g} m", {"within": width}) for width in widths]
    return OtherSlopes([*alternatives, Alternative("the sample", f"without {busiest}"), *_no_controls(spec)], slope)


def panel_slopes(sales: pd.DataFrame, changes: Changes, estimate: DesignFit, spec: Panel) -> OtherSlopes:
    """If the price of the amenity's first level shifts over time, and without the controls."""

    def slope(item: Alternative) -> float:
        if item.choice == AS_SPECIFIED:
            return estimate.slope.value
        if item is SHIFTING:
            return changes.with_shifting_gradient().slope()[0].value
        return Changes.of(sales, spec.model_copy(update=item.keys)).slope()[0].value

    # Before an exposure starts, every place has the same level of it.
    return OtherSlopes([*([SHIFTING] if changes.start is None else []), *_no_controls(spec)], slope)


def _no_controls(spec: Design) -> Iterator[Alternative]:
    if spec.controls not in (None, "1"):
        yield Alternative("the controls", "without controls", {"controls": "1"})


def boundary_sensitivity(
    inputs: Inputs, borders: Borders, estimate: DesignFit, spec: Boundary, scenario: Scenario, cost: UserCost
) -> Sensitivity:
    """Mean WTP in money a year under each of `boundary_slopes`, and at other user costs."""
    tables, rows = dict(inputs.tables), np.flatnonzero(borders.sales["distance"] <= spec.within)
    return _tried(tables, rows, estimate, spec, scenario, cost, boundary_slopes(tables, borders, estimate, spec))


def panel_sensitivity(
    inputs: Inputs, estimate: DesignFit, spec: Panel, scenario: Scenario, cost: UserCost
) -> Sensitivity:
    """Mean WTP in money a year under each of `panel_slopes`, and at other user costs."""
    changes = Changes.of(inputs.tables["sales"], spec)
    others = panel_slopes(inputs.tables["sales"], changes, estimate, spec)
    return _tried(dict(inputs.tables), changes.sample.rows, estimate, spec, scenario, cost, others)


def _tried(
    tables: Tables, rows: Array, fit: DesignFit, spec: Design, scenario: Scenario, cost: UserCost, others: OtherSlopes
) -> Sensitivity:
    buyers = Buyers.of(tables, rows, spec, scenario, cost)

    def mean_wtp(item: Alternative) -> float:
        if item.choice == COST:
            return Buyers.of(tables, rows, spec, scenario, cost.model_copy(update=item.keys)).mean_wtp(fit.slope.value)
        return buyers.mean_wtp(others.slope(item))

    costs = [
        Alternative(COST, f"user cost {100 * step:+g} point", {"risk_premium": cost.risk_premium + step})
        for step in (-COST_STEP, COST_STEP)
        if cost.before_property_tax + step > 0
    ]
    return try_alternatives([*others.alternatives, *costs], mean_wtp)
