"""The horizontal models' stages, in the order in which they run.

docs/models.md, "Horizontal and dual-market sorting", says how they depart from Kuminoff.
"""

from tiebout.housing.area import Area
from tiebout.models.common.scenario import Scenario
from tiebout.models.horizontal.estimation.common_tastes import CommonTastes
from tiebout.models.horizontal.estimation.partition import Partition, Progress, join_bins, no_progress
from tiebout.models.horizontal.estimation.summary import summarise
from tiebout.models.horizontal.results import Bins, BoundedValue, Partitioned, SharedTastes
from tiebout.models.horizontal.settings import DualMarket, Horizontal, Tastes
from tiebout.models.horizontal.welfare.bounds import bound_scenario
from tiebout.models.horizontal.welfare.equilibrium import with_equilibrium
from tiebout.tables.results import Incomes, Inputs


def common_tastes(area: Area, settings: Tastes, bads: list[str], seed: int) -> SharedTastes:
    """Estimate what all households share: xi (Kuminoff's equations 20 and 21) and rho (his 23).

    Parameters
    ----------
    area
        The J communities, with their prices, incomes and housing demand.
    bads
        The amenities of which less is better.

    Returns
    -------
    The parameters, and the (J, N) goods: the amenities, each scaled to mean one, and then xi.
    """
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
    progress: Progress = no_progress,
) -> Bins:
    """Draw from the preferences under which each cell's choice solves Kuminoff's equation 4, for one income bin.

    Parameters
    ----------
    number
        The income bin, from 0 to `spec.income_bins` - 1.
    draws
        How many to take from each region. They depend on `seed` and the cell, and not on the bins or `threads`.

    Returns
    -------
    A row for each cell, with its mean preferences and its bounds on MWTP in money a year, and a few of its draws.
    """
    return Partition(inputs, incomes, tastes, spec, seed).run(number, draws, threads, progress)


def partition_summary(
    inputs: Inputs, incomes: Incomes, tastes: SharedTastes, bins: list[Bins], spec: Horizontal | DualMarket, seed: int
) -> Partitioned:
    """Average the `bins` over households, into bounds on mean MWTP, in money a year, and its distribution."""
    return summarise(Partition(inputs, incomes, tastes, spec, seed), join_bins(bins))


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
    """Value a scenario, in money a year for each household.

    Returns
    -------
    By community and by group, the bounds on mean WTP if nobody moves and prices stay. With them come prices and WTP
    once markets clear again, which assume that preferences are uniform in each region.
    """
    regions = Partition(inputs, incomes, tastes, spec, seed)
    all_bins = join_bins(bins)
    bounds = bound_scenario(regions, all_bins, estimate, scenario, threads)
    return with_equilibrium(bounds, regions, all_bins, scenario)
