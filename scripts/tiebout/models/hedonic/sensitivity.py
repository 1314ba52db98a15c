"""The hedonic benchmark under other choices."""

import numpy as np

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.models.common.planning import Setting
from tiebout.models.common.sensitivity import (
    Alternative,
    Sensitivity,
    omissions,
    other_assumptions,
    other_controls,
    tried,
)
from tiebout.models.common.settings import Scenario
from tiebout.models.hedonic.regression import regress
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.models.hedonic.welfare import median_rents
from tiebout.tables.policy import amenity_changes


def sensitivity(area: Area, spec: HedonicBenchmark, scenario: Scenario, setting: Setting) -> Sensitivity:
    table = area.communities
    changes = amenity_changes(table, scenario.change).reindex(columns=spec.amenities, fill_value=0.0).to_numpy(float)

    def mean_wtp(item: Alternative) -> float:
        other, kept = item.area(area), np.ones(len(table), bool) if item.omitted is None else ~item.omitted
        keys = spec.model_copy(update=item.keys | {"cluster": None})
        if kept.sum() <= len(keys.amenities) + len(keys.controls) + 1:
            raise ModelError("Too few communities are left.")
        slopes = regress(table[kept], other.prices.table["price"].to_numpy()[kept], keys, setting.bads).slopes
        return float(np.average(changes @ slopes.values * median_rents(other), weights=table["households"]))

    controls = other_controls(spec.controls, setting.controls, table)
    return tried([*controls, *omissions(table), *other_assumptions(area, setting.housing)], mean_wtp)
