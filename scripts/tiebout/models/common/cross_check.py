"""What the data show about one policy's amenities, whichever model values it.

docs/verdicts.md, "Checks for an omitted amenity", explains each check.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.inference.regression import NotIdentified
from tiebout.inference.spatial import morans_test, neighbour_means, slopes_against_neighbours
from tiebout.numerics.arrays import Array
from tiebout.tables.locations.exposure import on_sphere
from tiebout.tables.results import Inputs

MOSTLY_LOCATED = 0.8  # the share of places that need coordinates, or the rest could hide an omitted amenity
FEWEST_PLACES = 15  # beyond the number of terms. With fewer, nearly every place is a neighbour of the rest


@dataclass(frozen=True)
class NeighbourCheck:
    """Two checks of log price among `places` communities or sales.

    Moran's I and its p-value are of the residuals. `ratio` is the policy's effect on price when each place is compared
    with its neighbours, as a multiple of that across all places, and `ratio_error` is its standard error.
    `slopes` and `local_slopes` are those two ways' slopes, by amenity.
    """

    places: int
    morans_i: float
    p_value: float
    ratio: float
    ratio_error: float
    slopes: dict[str, float]
    local_slopes: dict[str, float]


@dataclass(kw_only=True)
class CrossCheck(Result):
    """Each part is missing where the data cannot give it.

    `benchmark` is the hedonic benchmark's mean WTP with the same amenities and controls, in money a year. `incomes`
    has each community's mean income. `slopes` has the cross-section's slope of log price in each amenity, and its
    standard error. `homes` has each community's households, the share of them that is reached, a home's mean rent and
    value, and any share of owners. `year` is that of its money, which any `notes` qualify.
    """

    homes: pd.DataFrame | None = None
    year: float = np.nan
    notes: list[str] = field(default_factory=list)
    neighbours: NeighbourCheck | None = None
    benchmark: float | None = None
    incomes: pd.DataFrame | None = None
    slopes: dict[str, list[float]] = field(default_factory=dict)


def check_neighbours(
    places: pd.DataFrame, log_price: Array, amenities: pd.DataFrame, controls: Array, change: Array
) -> NeighbourCheck | None:
    """Test the residuals by Moran's I, and estimate the slopes against each place's neighbours.

    Parameters
    ----------
    places
        The latitude and longitude of J places.
    log_price, amenities, controls
        Shapes (J,), (J, K) and (J, P). The controls need no constant.
    change
        Shape (K,): the policy's typical change in each amenity.

    Returns
    -------
    None if there are too few distinct places, or if an amenity does not vary among them.
    """
    values = amenities.to_numpy(float)
    controls = np.column_stack([np.ones(len(places)), controls])
    if len(places.drop_duplicates()) < FEWEST_PLACES + values.shape[1] + controls.shape[1]:
        return None
    values = values - values.mean(axis=0)
    neighbours = neighbour_means(on_sphere(places))
    try:
        slopes = slopes_against_neighbours(log_price, values, controls, neighbours)
    except NotIdentified:
        return None
    # Where amenities are smooth in space, curvature in prices would by itself make neighbours' residuals alike.
    square = (values @ slopes.overall) ** 2
    moran = morans_test(log_price, np.column_stack([values, controls, square]), neighbours)

    effect = change @ slopes.overall or np.nan
    return NeighbourCheck(
        len(places),
        *moran,
        ratio=float(change @ slopes.local / effect),
        ratio_error=float(np.sqrt(change @ slopes.gap_covariance @ change) / abs(effect)),
        slopes=dict(zip(amenities, map(float, slopes.overall))),
        local_slopes=dict(zip(amenities, map(float, slopes.local))),
    )


def inputs_alone(inputs: Inputs) -> CrossCheck:
    """For a model that has checks of its own, and only passes on any warnings about the inputs."""
    return CrossCheck(warnings=inputs.warnings)
