"""The anchor stage, with a function for each kind of source. `market` is the area of the model that is anchored."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import astuple, replace
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import TieboutError
from tiebout.housing.area import Area
from tiebout.housing.rents import mean_rents
from tiebout.housing.settings import UserCost
from tiebout.inference.estimates import Slope
from tiebout.inference.instruments import STRENGTH_CHECK, sign_warnings
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.anchor_settings import GivenSlope, Terms
from tiebout.models.common.linear_value import LinearRefits
from tiebout.models.common.sensitivity import Alternative, attempt
from tiebout.models.designs.results import DesignFit, OtherSlopes
from tiebout.models.designs.settings import Boundary, Panel, Rings
from tiebout.models.designs.welfare import lasting, slopes_of
from tiebout.models.hedonic.results import HedonicFit
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.weighted import relative_slopes, rent_weights, weighted_fit
from tiebout.numerics.arrays import Array, Values
from tiebout.tables.results import Inputs


def given(market: Area, terms: Terms, slopes: dict[str, GivenSlope], bads: list[str]) -> Anchor:
    """The user's own slopes, whose errors are taken as normal and independent."""
    found = {name: Slope.of(item.slope, item.std_error) for name, item in slopes.items()}
    return Anchor(
        slopes=_slopes_table(found),
        correlation=np.eye(len(found)),
        **_relative_slopes(market, terms),
        warnings=[warning for name, slope in found.items() for warning in sign_warnings(name, slope, bads)],
    )


def design(
    market: Area, terms: Terms, estimate: DesignFit, refits: OtherSlopes, spec: Boundary | Panel | Rings, cost: UserCost
) -> Anchor:
    """The slope across borders or over time, for a change that lasts."""
    cross_section = estimate.cross_section.value if estimate.cross_section else np.nan
    slopes = _slopes_table({spec.amenity: slopes_of(estimate, spec, cost)[0]})
    return Anchor(
        slopes=slopes.assign(
            largest_change=refits.largest_change,
            cross_section=cross_section,
            spread=estimate.spread if estimate.fading_to is None else np.inf,
        ),
        correlation=np.eye(1),
        **_relative_slopes(market, terms),
        alternatives=_inherited(
            attempt(refits.alternatives, lambda slope: {spec.amenity: slope * lasting(spec, cost)})
        ),
        design_checks=estimate.check_names(),
        warnings=estimate.warnings,
    )


def hedonic(market: Area, terms: Terms, inputs: Inputs, estimate: HedonicFit, refits: LinearRefits) -> Anchor:
    """The benchmark's weighted slopes, from which its own willingness to pay comes."""
    weighted = estimate.weighted
    assert weighted
    slopes = _slopes_table({name: weighted.slope(position) for position, name in enumerate(weighted.names)})
    regressions = [item for item in refits.alternatives[1:] if not item.is_assumption]
    return Anchor(
        slopes=slopes.assign(largest_change=np.ptp(inputs.communities[weighted.names].to_numpy(float), 0)),
        correlation=np.nan_to_num(weighted.covariance / np.outer(weighted.std_errors, weighted.std_errors)),
        **_relative_slopes(market, terms, mean_rents(market)),
        alternatives=_inherited(attempt(regressions, lambda value: value.slopes)),
        design_checks=[STRENGTH_CHECK] if estimate.first_stage else [],
        warnings=[item for item in estimate.warnings if "slope_" in item.subject],
    )


def _slopes_table(slopes: dict[str, Slope]) -> pd.DataFrame:
    rows = [(name, *astuple(slope)) for name, slope in slopes.items()]
    table = pd.DataFrame(rows, columns=["amenity", "slope", "std_error", "lower", "upper"])
    return table.assign(largest_change=np.nan, cross_section=np.nan)


def _inherited(alternatives: Iterable[Alternative[Values]]) -> list[Alternative[Values]]:
    return [
        replace(item, choice=f"the anchor's {item.choice.removeprefix('the ')}", label=f"anchor: {item.label}")
        for item in alternatives
    ]


def _relative_slopes(area: Area, terms: Terms, weights: Array | float = 1.0) -> dict[str, Any]:
    """An `Anchor`'s relative slopes and rates. They average to one over households, each counted `weights` times.

    An anchor is a mean slope. Where prices are convex in the amenities, one slope for every place would understate
    willingness to pay, since most rent is paid where the slope is steepest. The curvature is the benchmark's with these
    `terms`. Unless it exceeds its standard error, all places have one slope.
    """
    table, log_price = area.communities, np.log(area.prices.table["price"].to_numpy())
    curvature = error = 0.0
    with suppress(TieboutError):  # too few communities show no curvature
        spec = HedonicBenchmark(model="hedonic", amenities=terms.amenities, controls=terms.controls)
        found = weighted_fit(area, spec).relative_slopes
        curvature, error = found.curvature, found.curvature_error
    position = log_price - np.average(log_price, weights=rent_weights(area, np.ones(len(table), bool)))
    curvatures = {"relative": curvature, "shifted": curvature + error, "otherwise": 0.0}
    if not abs(curvature) > error:  # allowing for it would then add more error than it removes
        curvatures = {"relative": 0.0, "shifted": np.copysign(error, curvature), "otherwise": curvature}
    counts = table["households"].to_numpy(float) * weights
    multiples = {name: relative_slopes(size, position, counts) for name, size in curvatures.items()}
    # The steepest community is never at the floor, so it shows what the multiples were scaled by.
    rates = {name: size * multiples[name].max() / (1 + size * position).max() for name, size in curvatures.items()}
    return {"relative_slopes": table[["community"]].assign(**multiples), "rates": rates}
