"""The hedonic benchmark's stages."""

import numpy as np

from tiebout.housing.area import Area
from tiebout.inference.fit import worst
from tiebout.inference.instruments import instrument_warnings
from tiebout.models.common.scenario import Scenario
from tiebout.models.hedonic.instrumented import instrumented_fit
from tiebout.models.hedonic.regression import regress
from tiebout.models.hedonic.results import HedonicFit, HedonicValue
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.weighted import rent_weights
from tiebout.models.hedonic.welfare import mwtp_tables, value_policy


def hedonic(area: Area, spec: HedonicBenchmark, bads: list[str]) -> HedonicFit:
    """Estimate the price of each amenity across communities (docs/models.md, "The hedonic benchmark").

    Parameters
    ----------
    area
        J communities, with their amenities, price index and housing demand.
    spec
        Names the K amenities, the controls and any clusters.
    bads
        The amenities whose slopes should be negative.

    Returns
    -------
    The K slopes of log price, and MWTP in money a year, by community and as a mean over households.
    """
    estimates, slopes, weighted, steepness, r_squared, warnings = regress(area, spec, bads)
    warnings += [item for item in area.prices.warnings if item.subject == "price"]
    warnings += [item for item in area.demand.warnings if item.subject in ("beta", "scale")]
    slope = first_stage = None
    for amenity in spec.instruments:
        _, slope, first_stage = instrumented_fit(area, spec, rent_weights(area, np.ones(len(area.communities), bool)))
        warnings += instrument_warnings(amenity, first_stage)
    return HedonicFit(
        instrumented_amenity=spec.designed_amenity(),
        instrumented=slope,
        first_stage=first_stage,
        status=worst(estimates["status"]),
        estimates=estimates,
        slopes=slopes,
        weighted=weighted,
        steepness=steepness,
        r_squared=r_squared,
        warnings=warnings,
        **mwtp_tables(area, weighted, steepness),
    )


def hedonic_wtp(area: Area, estimate: HedonicFit, scenario: Scenario) -> HedonicValue:
    """Value a scenario as MWTP times the change in each amenity (docs/models.md, "The hedonic benchmark").

    Parameters
    ----------
    area, estimate
        The J communities, and what `hedonic` estimated from them.
    scenario
        The changes in the amenities. Nobody moves, and no price changes.

    Returns
    -------
    A household's WTP in money a year, with its 95% interval, by community, by group and for the whole area.
    """
    return value_policy(area, estimate, scenario)
