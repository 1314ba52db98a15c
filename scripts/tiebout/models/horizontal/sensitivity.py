"""The horizontal models' robustness checks, with uniform preferences and for a sample of households."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tiebout.engine.results import Result
from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.models.common.alternatives import Departure, omissions, other_assumptions
from tiebout.models.common.planning import Robustness
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Alternative, Sensitivity, as_specified, attempt
from tiebout.models.horizontal.estimation.common_tastes import CommonTastes
from tiebout.models.horizontal.estimation.partition import CAP_FACTORS, Partition, systematic_sample
from tiebout.models.horizontal.results import Landscape, SharedTastes
from tiebout.models.horizontal.settings import DualMarket, Horizontal
from tiebout.models.horizontal.welfare.bounds import changes_in_goods

SAMPLE_SIZE = 300  # households
DRAWS = 40


@dataclass(kw_only=True)
class TasteRefits(Result):
    alternatives: list[Alternative[Landscape]]


def refits(area: Area, tastes: SharedTastes, spec: Horizontal | DualMarket, robustness: Robustness) -> TasteRefits:
    """Estimate xi and rho again under other samples and assumptions, starting from the estimate."""

    def refit(departure: Departure) -> Landscape:
        other_area = departure.weighted_area(area, robustness.housing)
        settings, near = spec.model_copy(update=departure.keys).shared_stage(), tastes.landscape.preferences
        return CommonTastes(other_area, settings, robustness.bads, robustness.seed, near).estimate().landscape

    alternatives = [*omissions(area.communities), *other_assumptions(area, robustness.housing, spec.fixed)]
    return TasteRefits(alternatives=list(attempt(alternatives, refit)))


def sensitivity(
    area: Area, tastes: SharedTastes, refits: TasteRefits, spec: Horizontal | DualMarket, scenario: Scenario, seed: int
) -> Sensitivity:
    """Mean WTP if nobody moves, under other caps and under each of the `refits`."""
    partition, landscape = Partition(area.inputs, area.incomes, tastes, spec, seed), tastes.landscape
    caps = [
        Alternative("the caps", f"caps times {factor:g}", replace(landscape, caps=factor * landscape.caps))
        for factor in CAP_FACTORS
    ]
    alternatives = [as_specified(landscape), *caps, *refits.alternatives]
    return Sensitivity.of_means(attempt(alternatives, partial(_sample_wtp, partition, scenario)))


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
