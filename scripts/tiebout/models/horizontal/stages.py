"""The horizontal models' stages."""

from tiebout.housing.area import Area
from tiebout.models.common.settings import Scenario
from tiebout.models.horizontal.estimation.common_tastes import CommonTastes
from tiebout.models.horizontal.estimation.partition import Partition, Progress, joined, unseen
from tiebout.models.horizontal.estimation.summary import summarise
from tiebout.models.horizontal.results import Bins, BoundedValue, Partitioned, SharedTastes
from tiebout.models.horizontal.settings import DualMarket, Horizontal, Tastes
from tiebout.models.horizontal.welfare.bounds import bound_scenario
from tiebout.models.horizontal.welfare.equilibrium import with_equilibrium
from tiebout.tables.results import Incomes, Inputs


def common_tastes(area: Area, settings: Tastes, bads: list[str], seed: int) -> SharedTastes:
    return CommonTastes(area, settings, bads, seed).estimate()


def partition(
    inputs: Inputs,
    incomes: Incomes,
    tastes: SharedTastes,
    spec: Horizontal | DualMarket,
    seed: int,
    number: int,
    draws: int,
    threads: int = 1,
    progress: Progress = unseen,
) -> Bins:
    return Partition(inputs, incomes, tastes, spec, seed).run(number, draws, threads, progress)


def partition_summary(
    inputs: Inputs, incomes: Incomes, tastes: SharedTastes, bins: list[Bins], spec: Horizontal | DualMarket, seed: int
) -> Partitioned:
    return summarise(Partition(inputs, incomes, tastes, spec, seed), joined(bins))


def wtp_bounds(
    inputs: Inputs,
    incomes: Incomes,
    tastes: SharedTastes,
    bins: list[Bins],
    estimate: Partitioned,
    spec: Horizontal | DualMarket,
    seed: int,
    scenario: Scenario,
    threads: int = 1,
) -> BoundedValue:
    cells, drawn = Partition(inputs, incomes, tastes, spec, seed), joined(bins)
    return with_equilibrium(bound_scenario(cells, drawn, estimate, scenario, threads), cells, drawn, scenario)
