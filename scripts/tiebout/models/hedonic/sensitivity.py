"""The hedonic benchmark under other choices."""

import numpy as np

from tiebout.housing.area import Area
from tiebout.housing.rents import mean_rents
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import (
    Alternative,
    Sensitivity,
    omissions,
    other_assumptions,
    other_controls,
    try_alternatives,
)
from tiebout.models.hedonic.instrumented import instrumented_fit
from tiebout.models.hedonic.regression import plain_fit
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.weighted import weighted_slopes
from tiebout.models.hedonic.welfare import changes_of, mean_wtp
from tiebout.numerics.arrays import Array

UNWEIGHTED = Alternative("the weights", "each community counted once")


def sensitivity(area: Area, spec: HedonicBenchmark, scenario: Scenario, setting: SensitivitySettings) -> Sensitivity:
    """Value a scenario again with other controls, samples and assumptions (docs/verdicts.md, "Sensitivity").

    Returns
    -------
    Mean WTP under each alternative, in money a year. It is over all J communities, even if the regression omits some.
    """
    table = area.communities
    changes = changes_of(table, spec.amenities, scenario)

    def wtp(alternative: Alternative) -> float:
        if alternative is UNWEIGHTED:
            by_community = changes @ slopes_under(alternative, area, spec) * mean_rents(area)
            return float(np.average(by_community, weights=table["households"]))
        other_spec, kept = _regression(alternative, area, spec)
        return mean_wtp(alternative.area(area), other_spec, changes, kept)

    alternatives = [*other_regressions(area, spec, setting.controls), *other_assumptions(area, setting.housing)]
    return try_alternatives(alternatives, wtp)


def other_regressions(area: Area, spec: HedonicBenchmark, in_study: list[str]) -> list[Alternative]:
    """The alternatives with other weights, controls and samples. `in_study` are all the study's controls."""
    return [UNWEIGHTED, *other_controls(spec.controls, in_study, area.communities), *omissions(area.communities)]


def slopes_under(alternative: Alternative, area: Area, spec: HedonicBenchmark) -> Array:
    """The K slopes for the whole area, as specified or under one of `other_regressions`."""
    if alternative is UNWEIGHTED:
        return (instrumented_fit if spec.instruments else plain_fit)(area, spec).slopes.values
    return weighted_slopes(area, *_regression(alternative, area, spec))[0].values


def _regression(alternative: Alternative, area: Area, spec: HedonicBenchmark) -> tuple[HedonicBenchmark, Array]:
    """An alternative's specification, and which of the J communities it keeps."""
    table = area.communities
    kept = np.ones(len(table), bool) if alternative.omitted is None else ~alternative.omitted
    other_spec = spec.model_copy(update=alternative.keys | {"cluster": None})
    alternative.require_room(table, spec.amenities, spec.controls)
    return other_spec, kept
