"""The horizontal models' WTP with uniform preferences, under other choices, for a sample of households."""

from dataclasses import replace

import numpy as np

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Alternative, Sensitivity, try_alternatives
from tiebout.models.horizontal.estimation.partition import CAP_FACTORS, Partition, systematic_sample
from tiebout.models.horizontal.refits import TasteRefits, alternatives
from tiebout.models.horizontal.results import Landscape, SharedTastes
from tiebout.models.horizontal.settings import DualMarket, Horizontal
from tiebout.models.horizontal.welfare.bounds import changes_in_goods

SAMPLE_SIZE = 300  # households
DRAWS = 40


def sensitivity(
    area: Area,
    tastes: SharedTastes,
    refits: TasteRefits,
    spec: Horizontal | DualMarket,
    scenario: Scenario,
    setting: SensitivitySettings,
) -> Sensitivity:
    """Mean WTP for the scenario, if nobody moves, under other caps, omitted communities and other assumptions."""
    partition = Partition(area.inputs, area.incomes, tastes, spec, setting.seed)

    def mean_wtp(item: Alternative) -> float:
        refits.require(item)
        landscape = refits.fits.get(item.key, tastes.landscape)
        return _sample_wtp(partition, scenario, replace(landscape, caps=item.keys.get("factor", 1) * landscape.caps))

    caps = [Alternative("the caps", f"caps times {factor:g}", {"factor": factor}) for factor in CAP_FACTORS]
    return try_alternatives([*caps, *alternatives(area, spec, setting)], mean_wtp)


def _sample_wtp(partition: Partition, scenario: Scenario, landscape: Landscape) -> float:
    """Mean WTP, in money a year, over a systematic sample of households who face this `landscape`."""
    changes = changes_in_goods(partition, scenario)
    cells = partition.cells[partition.choices.admissible(partition.cells)]
    found = []
    for cell in systematic_sample(cells.sort_values("income", kind="stable"), SAMPLE_SIZE).to_dict("records"):
        region, chains = partition.draw(cell, DRAWS, landscape)
        if chains is not None:
            change = changes[partition.choices.community_number[cell["community"]]]
            wtp = region.wtp(chains.reshape(-1, chains.shape[-1]), change).mean() if change.any() else 0.0
            found.append((wtp, cell["households"]))
    if not found:
        raise ModelError("No household's choice is explained.")
    values, weights = np.transpose(found)
    return float(np.average(values, weights=weights))
