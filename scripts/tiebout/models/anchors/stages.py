"""The anchor stage, with a function for each kind of source. `market` is the area of the model that is anchored."""

from dataclasses import astuple
from functools import partial

import numpy as np
import pandas as pd

from tiebout.housing.area import Area
from tiebout.housing.rents import mean_rents
from tiebout.inference.instruments import STRENGTH_CHECK, Slope, sign_warnings
from tiebout.models.anchors.steepness import steepness
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.anchor_settings import GivenSlope, Terms
from tiebout.models.common.sensitivity import Alternative, try_alternatives
from tiebout.models.designs.results import DesignFit, OtherSlopes
from tiebout.models.designs.settings import Boundary, Panel
from tiebout.models.hedonic.results import HedonicFit
from tiebout.models.hedonic.sensitivity import other_regressions, slopes_under
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.welfare import with_interval
from tiebout.numerics.normal import Z_95


def given(market: Area, terms: Terms, slopes: dict[str, GivenSlope], bads: list[str]) -> Anchor:
    """The user's own slopes, whose errors are taken as normal and independent."""
    found = {
        name: Slope(item.slope, item.std_error, item.slope - Z_95 * item.std_error, item.slope + Z_95 * item.std_error)
        for name, item in slopes.items()
    }
    return Anchor(
        slopes=_slopes_table(found),
        correlation=np.eye(len(found)),
        **steepness(market, terms),
        others=_others_table({}),
        warnings=[warning for name, slope in found.items() for warning in sign_warnings(name, slope, bads)],
    )


def design(market: Area, terms: Terms, estimate: DesignFit, refits: OtherSlopes, spec: Boundary | Panel) -> Anchor:
    """The slope across borders, or over time."""
    cross_section = estimate.cross_section.value if estimate.cross_section else np.nan
    slopes = _slopes_table({spec.amenity: estimate.slope})
    return Anchor(
        slopes=slopes.assign(largest_change=refits.largest_change, cross_section=cross_section),
        correlation=np.eye(1),
        **steepness(market, terms),
        others=_others_table({spec.amenity: refits.rows}),
        design_checks=estimate.check_names(),
        warnings=estimate.warnings,
    )


def hedonic(market: Area, terms: Terms, area: Area, estimate: HedonicFit, spec: HedonicBenchmark) -> Anchor:
    """The benchmark's weighted slopes, from which its own willingness to pay comes."""
    weighted = estimate.weighted
    assert weighted
    rows = with_interval("slope", np.eye(len(spec.amenities)), weighted).to_numpy()
    found = {name: Slope(*row) for name, row in zip(spec.amenities, rows)}
    if estimate.instrumented_amenity and estimate.instrumented:
        found[estimate.instrumented_amenity] = estimate.instrumented
    alternatives = other_regressions(area, spec, terms.in_study)

    def slope(position: int, item: Alternative) -> float:
        return float(slopes_under(item, area, spec)[position])

    others = {name: try_alternatives(alternatives, partial(slope, k)) for k, name in enumerate(spec.amenities)}
    errors = np.sqrt(weighted.covariance.diagonal())
    return Anchor(
        slopes=_slopes_table(found).assign(largest_change=np.ptp(area.communities[spec.amenities].to_numpy(float), 0)),
        correlation=np.nan_to_num(weighted.covariance / np.outer(errors, errors)),
        **steepness(market, terms, mean_rents(market)),
        others=_others_table({name: tried.rows[1:] for name, tried in others.items()}),
        omission_tests=others[spec.amenities[0]].omission_tests,
        design_checks=[STRENGTH_CHECK] if estimate.first_stage else [],
        warnings=[item for item in estimate.warnings if "slope_" in item.subject],
    )


def _slopes_table(slopes: dict[str, Slope]) -> pd.DataFrame:
    rows = [(name, *astuple(slope)) for name, slope in slopes.items()]
    table = pd.DataFrame(rows, columns=["amenity", "slope", "std_error", "lower", "upper"])
    return table.assign(largest_change=np.nan, cross_section=np.nan)


def _others_table(others: dict[str, pd.DataFrame]) -> pd.DataFrame:
    rows = [(amenity, *row) for amenity, tried in others.items() for row in tried.to_numpy()]
    return pd.DataFrame(rows, columns=["amenity", "choice", "alternative", "slope", "note"])
