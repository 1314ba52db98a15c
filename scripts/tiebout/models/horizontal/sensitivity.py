"""The horizontal models' WTP with uniform preferences, under other choices, for a sample of households."""

from dataclasses import replace

import numpy as np

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.models.common.planning import Setting
from tiebout.models.common.sensitivity import Alternative, Sensitivity, omissions, other_assumptions, tried
from tiebout.models.common.settings import Scenario
from tiebout.models.horizontal.estimation.common_tastes import CommonTastes
from tiebout.models.horizontal.estimation.partition import CAP_FACTORS, Partition, systematic_sample
from tiebout.models.horizontal.results import SharedTastes
from tiebout.models.horizontal.settings import DualMarket, Horizontal
from tiebout.models.horizontal.welfare.bounds import changes_in_goods

HOUSEHOLDS, DRAWS = 300, 40


def sensitivity(
    area: Area, tastes: SharedTastes, spec: Horizontal | DualMarket, scenario: Scenario, setting: Setting
) -> Sensitivity:
    def mean_wtp(item: Alternative) -> float:
        keys, own = dict(item.keys), tastes
        factor, other = keys.pop("factor", 1.0), spec.model_copy(update=keys)
        if keys or item.housing or item.omitted is not None:
            near = tastes.landscape.preferences
            own = CommonTastes(
                item.weighted_area(area, setting.housing), other.shared_stage(), setting.bads, setting.seed, near
            ).estimate()
        partition = Partition(area.inputs, area.incomes, own, other, setting.seed)
        landscape, changes = (
            replace(own.landscape, caps=factor * own.landscape.caps),
            changes_in_goods(partition, scenario),
        )
        cells = partition.cells[partition.choices.admissible(partition.cells)]
        found = []
        for cell in systematic_sample(cells.sort_values("income", kind="stable"), HOUSEHOLDS).to_dict("records"):
            region, chains = partition.draw(cell, DRAWS, landscape)
            if chains is not None:
                change = changes[partition.choices.community[cell["community"]]]
                wtp = region.wtp(chains.reshape(-1, chains.shape[-1]), change).mean() if change.any() else 0.0
                found.append((wtp, cell["households"]))
        if not found:
            raise ModelError("No household's choice is explained.")
        values, weights = np.transpose(found)
        return float(np.average(values, weights=weights))

    caps = [Alternative("the caps", f"caps times {factor:g}", {"factor": factor}) for factor in CAP_FACTORS]
    return tried([*caps, *omissions(area.communities), *other_assumptions(area, setting.housing, spec.fixed)], mean_wtp)
