"""The hedonic benchmark under other choices."""

import numpy as np

from tiebout.housing.area import Area
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.sensitivity import (
    TOO_FEW,
    Alternative,
    Sensitivity,
    Skip,
    omissions,
    other_assumptions,
    other_controls,
    try_alternatives,
)
from tiebout.models.common.settings import Scenario
from tiebout.models.hedonic.regression import regress
from tiebout.models.hedonic.rents import mean_rents
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.welfare import changes_of, mean_wtp
from tiebout.tables.controls import control_table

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
            slopes = regress(area, spec, setting.bads).slopes
            return float(np.average(changes @ slopes.values * mean_rents(area), weights=table["households"]))
        kept = np.ones(len(table), bool) if alternative.omitted is None else ~alternative.omitted
        other_spec = spec.model_copy(update=alternative.keys)
        if kept.sum() <= len(spec.amenities) + control_table(table[kept], other_spec.controls).shape[1] + 1:
            raise Skip(TOO_FEW)
        return mean_wtp(alternative.area(area), other_spec, changes, kept)

    controls = other_controls(spec.controls, setting.controls, table)
    return try_alternatives([UNWEIGHTED, *controls, *omissions(table), *other_assumptions(area, setting.housing)], wtp)
