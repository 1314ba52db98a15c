"""Look in the sales' prices for an omitted amenity."""

import numpy as np
import pandas as pd

from tiebout.inference.least_squares import weighted_slopes, within
from tiebout.models.common.cross_check import MOSTLY_LOCATED, CrossCheck, NeighbourCheck, check_neighbours
from tiebout.models.common.scenario import Scenario
from tiebout.models.mwtp.estimation.columns import prepared
from tiebout.models.mwtp.estimation.gradient import MarketGradient, gradients_of
from tiebout.models.mwtp.results import Gradients
from tiebout.models.mwtp.settings import Mwtp
from tiebout.numerics.arrays import Array
from tiebout.tables.locations.centres import DEGREES, community_centres, has_coordinates
from tiebout.tables.policy import amenity_changes
from tiebout.tables.results import Inputs

MOST_PLACES = 50_000  # more add time, and no power that is needed


def cross_check(inputs: Inputs, gradients: Gradients, spec: Mwtp, scenario: Scenario) -> CrossCheck:
    """The stage that checks one scenario (docs/verdicts.md, "Checks for an omitted amenity").

    Prices and amenities are taken net of the first stage's controls and effects. Sales at one spot count as one place,
    so sales that are located only by their community are checked community by community.

    Returns
    -------
    The checks against neighbours, if the sales or their communities have coordinates, and any warnings on the inputs.
    """
    markets = gradients_of(gradients)
    slopes = _mean_slopes(markets)
    neighbours = _neighbours(inputs, markets, slopes, spec, scenario)
    # With so many sales, a design's own error is nearly all that stands between the two.
    by_amenity = {name: [float(slope), 0.0] for name, slope in zip(spec.amenity, slopes)}
    return CrossCheck(neighbours=neighbours, slopes=by_amenity, warnings=inputs.warnings)


def _mean_slopes(markets: list[MarketGradient]) -> Array:
    """The K mean slopes of log price."""
    return np.concatenate([market.derivatives()[0] / _typical_rent(market) for market in markets]).mean(axis=0)


def _neighbours(
    inputs: Inputs, markets: list[MarketGradient], slopes: Array, spec: Mwtp, scenario: Scenario
) -> NeighbourCheck | None:
    sales, spec = prepared(inputs.tables, spec, scenario)
    sales = sales.iloc[np.concatenate([market.position for market in markets])]
    if has_coordinates(sales):
        spots = sales[DEGREES]
    else:
        centres = community_centres(inputs.tables)
        if centres is None or "community" not in sales:
            return None
        spots = centres.reindex(sales["community"])
    if spots.notna().all(axis=1).mean() < MOSTLY_LOCATED:
        return None

    amenities = np.concatenate([_net_amenities(market) for market in markets])
    # The curve's mean slope stands for the curve, so that its curvature is not mistaken for something omitted.
    log_price = amenities @ slopes + np.concatenate([_relative_residuals(market) for market in markets])
    by_spot = pd.DataFrame(np.column_stack([log_price, amenities])).groupby(list(spots.to_numpy().T)).mean()
    by_spot = by_spot.iloc[:: 1 + len(by_spot) // MOST_PLACES]
    if (by_spot.std().to_numpy()[1:] <= 1e-6 * amenities.std(axis=0)).any():  # the effects absorb all that is left
        return None

    changes = amenity_changes(sales, scenario.change, spec.market).reindex(columns=spec.amenity, fill_value=0.0)
    sizes = changes.abs().mean().to_numpy() * np.where(changes.sum() < 0, -1, 1)
    places = by_spot.index.to_frame(index=False, name=DEGREES)
    by_amenity = by_spot.drop(columns=0).set_axis(spec.amenity, axis=1)
    no_controls = np.empty((len(places), 0))
    return check_neighbours(places, by_spot[0].to_numpy(), by_amenity, no_controls, sizes)


def _net_amenities(market: MarketGradient) -> Array:
    """The (N, K) amenities, less what the effects and the controls predict of them."""
    amenities = within(market.z, market.effect, market.weight)
    controls = market.demeaned[:, market.curve_terms :]
    if not controls.size:
        return amenities
    fitted = [controls @ weighted_slopes(controls, column, market.weight) for column in amenities.T]
    return amenities - np.column_stack(fitted)


def _typical_rent(market: MarketGradient) -> float:
    return market.curve.annual_rate * float(market.price.mean())


def _relative_residuals(market: MarketGradient) -> Array:
    """As shares of price. Those of the quadratic form are in money, and the others are in logs already."""
    return market.residuals / market.price.mean() if market.curve.shape == "quadratic" else market.residuals
