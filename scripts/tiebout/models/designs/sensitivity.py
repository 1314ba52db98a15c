"""The designs under other choices. The mean is always over the same buyers, so only the slope or the rent moves."""

import numpy as np

from tiebout.errors import ModelError
from tiebout.housing.settings import UserCost
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import AS_SPECIFIED, COST_STEP, Alternative, Sensitivity, try_alternatives
from tiebout.models.designs.estimation.panel import Changes
from tiebout.models.designs.results import Borders, DesignFit, OtherSlopes
from tiebout.models.designs.settings import Boundary, Design, Panel
from tiebout.models.designs.welfare import Buyers
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import Tables
from tiebout.tables.results import Inputs

COST = "the user cost"


def boundary_sensitivity(
    inputs: Inputs,
    borders: Borders,
    estimate: DesignFit,
    refits: OtherSlopes,
    spec: Boundary,
    scenario: Scenario,
    cost: UserCost,
) -> Sensitivity:
    """Mean WTP in money a year under each of the `refits`, and at other user costs."""
    tables, rows = dict(inputs.tables), np.flatnonzero(borders.sales["distance"] <= spec.within)
    return _tried(tables, rows, estimate, spec, scenario, cost, refits)


def panel_sensitivity(
    inputs: Inputs, estimate: DesignFit, refits: OtherSlopes, spec: Panel, scenario: Scenario, cost: UserCost
) -> Sensitivity:
    """Mean WTP in money a year under each of the `refits`, and at other user costs."""
    rows = Changes.of(inputs.tables["sales"], spec).sample.rows
    return _tried(dict(inputs.tables), rows, estimate, spec, scenario, cost, refits)


def _tried(
    tables: Tables, rows: Array, fit: DesignFit, spec: Design, scenario: Scenario, cost: UserCost, refits: OtherSlopes
) -> Sensitivity:
    buyers = Buyers.of(tables, rows, spec, scenario, cost)
    others = {(choice, label): (slope, note) for choice, label, slope, note in refits.rows.to_numpy()}

    def mean_wtp(item: Alternative) -> float:
        if item.choice == COST:
            return Buyers.of(tables, rows, spec, scenario, cost.model_copy(update=item.keys)).mean_wtp(fit.slope.value)
        if item.choice == AS_SPECIFIED:
            return buyers.mean_wtp(fit.slope.value)
        slope, note = others[item.choice, item.label]
        if note:
            raise ModelError(note)
        return buyers.mean_wtp(slope)

    costs = [
        Alternative(COST, f"user cost {100 * step:+g} point", {"risk_premium": cost.risk_premium + step})
        for step in (-COST_STEP, COST_STEP)
        if cost.before_property_tax + step > 0
    ]
    return try_alternatives([*(Alternative(*key) for key in others), *costs], mean_wtp)
