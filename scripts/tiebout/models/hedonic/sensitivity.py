"""The hedonic benchmark under other choices."""

import numpy as np

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.sensitivity import (
    Alternative,
    Sensitivity,
    omissions,
    other_assumptions,
    other_controls,
    try_alternatives,
)
from tiebout.models.common.settings import Scenario
from tiebout.models.hedonic.regression import regress
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.welfare import median_rents
from tiebout.tables.policy import amenity_changes


def sensitivity(area: Area, spec: HedonicBenchmark, scenario: Scenario, setting: SensitivitySettings) -> Sensitivity:
    """Value a scenario again with other controls, samples and assumptions (docs/verdicts.md, "Sensitivity").

    Returns
    -------
    Mean WTP under each alternative, in money a year. It is over all J communities, even if the regression omits some.
    """
    table = area.communities
    changes = amenity_changes(table, scenario.change).reindex(columns=spec.amenities, fill_value=0.0).to_numpy(float)

    def mean_wtp(alternative: Alternative) -> float:
        other_area = alternative.area(area)
        kept = np.ones(len(table), bool) if alternative.omitted is None else ~alternative.omitted
        other_spec = spec.model_copy(update=alternative.keys | {"cluster": None})  # no standard error is used
        if kept.sum() <= len(other_spec.amenities) + len(other_spec.controls) + 1:
            raise ModelError("Too few communities are left.")
        prices = other_area.prices.table["price"].to_numpy()
        slopes = regress(table[kept], prices[kept], other_spec, setting.bads).slopes
        wtp = changes @ slopes.values * median_rents(other_area)
        return float(np.average(wtp, weights=table["households"]))

    controls = other_controls(spec.controls, setting.controls, table)
    return try_alternatives([*controls, *omissions(table), *other_assumptions(area, setting.housing)], mean_wtp)
