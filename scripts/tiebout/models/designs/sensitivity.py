"""The designs' robustness checks. The mean is always over the same buyers, so only the slope or the rent moves."""

from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from tiebout.housing.settings import UserCost
from tiebout.models.common.alternatives import Check, Departure, controls_check, other_user_costs, sample_check
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Alternative, Sensitivity, as_specified, attempt
from tiebout.models.designs.estimation.boundary import Band
from tiebout.models.designs.estimation.panel import Changes
from tiebout.models.designs.results import Borders, DesignFit, OtherSlopes
from tiebout.models.designs.settings import Boundary, Design, Panel
from tiebout.models.designs.welfare import Buyers, used_sales
from tiebout.tables.results import Inputs

SHIFTING = Alternative("the price gradient", "a gradient that shifts over time", Departure())


def boundary_refits(inputs: Inputs, borders: Borders, spec: Boundary) -> OtherSlopes:
    """At other widths, without the community with most sales, and without the controls."""
    tables, own = dict(inputs.tables), Band.of(dict(inputs.tables), borders, spec, spec.within)
    community = tables["sales"]["community"][own.sample.rows]
    busiest = community.mode()[0]

    def slope(departure: Departure) -> float:
        other = spec.model_copy(update=departure.keys)
        band = Band.of(tables, borders, other, other.within) if departure.kept is None else own.only(departure.kept)
        return float(band.regress().values[0])

    widths = [spec.within / 2, spec.within * 2]
    alternatives = [Alternative("the width", f"within {width:g} m", Departure({"within": width})) for width in widths]
    alternatives += [sample_check(f"without {busiest}", (community == busiest).to_numpy()), *_no_controls(spec)]
    return OtherSlopes(alternatives=list(attempt(alternatives, slope)), largest_change=float(np.abs(own.gap).max()))


def panel_refits(inputs: Inputs, spec: Panel) -> OtherSlopes:
    """If the price of the amenity's first level shifts over time, and without the controls."""
    sales = inputs.tables["sales"]
    own = Changes.of(sales, spec)

    def slope(departure: Departure) -> float:
        if departure is SHIFTING.content:
            return float(own.with_shifting_gradient().regress()[0].values[0])
        return float(Changes.of(sales, spec.model_copy(update=departure.keys)).regress()[0].values[0])

    # Before an exposure starts, every place has the same level of it.
    alternatives = [*([SHIFTING] if own.start is None else []), *_no_controls(spec)]
    by_place = pd.Series(own.sample.amenity).groupby(own.place)
    largest = float((by_place.max() - by_place.min()).max())
    return OtherSlopes(alternatives=list(attempt(alternatives, slope)), largest_change=largest)


def _no_controls(spec: Design) -> list[Check]:
    """These describe the houses, so they could not stand in for an omitted amenity."""
    return (
        [] if spec.controls in (None, "1") else [replace(controls_check("without controls", "1"), tests_omission=False)]
    )


def sensitivity(
    inputs: Inputs,
    estimate: DesignFit,
    refits: OtherSlopes,
    spec: Boundary | Panel,
    scenario: Scenario,
    cost: UserCost,
    borders: Borders | None = None,
) -> Sensitivity:
    tables, rows, slope = dict(inputs.tables), used_sales(inputs, spec, borders)[0], estimate.slope.value
    slopes = attempt(
        [as_specified(slope), *refits.alternatives], Buyers.of(tables, rows, spec, scenario, cost).mean_wtp
    )
    costs = attempt(
        other_user_costs(cost), lambda other: Buyers.of(tables, rows, spec, scenario, other).mean_wtp(slope)
    )
    return Sensitivity.of_means(chain(slopes, costs))
