"""Value a scenario at each cost of moving, from the households that a family supplies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.models.common.means import Groups
from tiebout.models.common.scenario import Scenario
from tiebout.moving.households import Households, Places
from tiebout.moving.outcomes import Outcomes, resettle
from tiebout.numerics.arrays import Array, weighted_quantiles
from tiebout.warnings import ResultWarning, warn

FIGURE_COSTS = (0.001, 0.005, 0.02, 0.1)  # further costs for the figure, as shares of median income
QUINTILES = 5
SIMULATION_ERROR_LIMIT = 0.05  # as a share of mean WTP, above which a warning is given
ESTIMATED = "as estimated"


@dataclass(frozen=True)
class Movers:
    """What a family supplies so that its households can be resettled after a policy.

    Attributes
    ----------
    places
        The J communities that households choose among.
    households
        Turns row numbers of the family's own draws, and a moving cost, into those who may move.
    everyone, halves
        The row numbers of all the draws, and of two halves that each stand for everyone.
    wtp_pe, counts
        Shape (J,): the family's own partial equilibrium WTP in money a year, which the draws only approximate, and
        each community's weight in its mean.
    tilts
        The row numbers of other sets of draws that fit the data as well, by name.
    """

    places: Places
    households: Callable[[Array, float], Households]
    everyone: Array
    halves: tuple[Array, Array]
    wtp_pe: Array
    counts: Array
    tilts: dict[str, Array] = field(default_factory=dict)

    def outcomes(self, rows: Array, elasticity: float, cost: float, near: Array | None = None) -> Outcomes:
        """Clear the housing markets for the draws in `rows`, at one supply elasticity and annual moving cost."""
        try:
            return resettle(self.households(rows, cost), self.places, elasticity, cost, near)
        except ModelError as error:
            raise ModelError(f"At moving cost {cost:g} and supply elasticity {elasticity:g}: {error}") from None


class Resettlement(NamedTuple):
    """Rows for each supply_elasticity and moving_cost: by community, for the whole area, and by quintile of income.

    The columns are means over households, by where they lived at first. wtp_pe, wtp_ge, wtp_ge_owners and rent_change
    are money a year, and WTP in general equilibrium is net of the moving cost. share_moving, share_losing and
    share_losing_owners are shares of households. `communities` has price_after and no wtp_pe. `area` also has
    market_error (the greatest excess demand), simulation_error, tastes (which draws were used) and rough (true for a
    row that only fills out the figure).
    """

    communities: pd.DataFrame
    area: pd.DataFrame
    incomes: pd.DataFrame
    warnings: list[ResultWarning]


def at_each_cost(movers: Movers, scenario: Scenario, costs: list[float]) -> Resettlement:
    """Find the general equilibrium at each supply elasticity and cost of moving (docs/methods/welfare.md).

    Parameters
    ----------
    movers
        The households and communities, with the policy in place.
    scenario
        Gives the supply elasticities. If it names a cost, the area also gets rough rows that fill out its figure.
    costs
        The costs of moving, in money a year.

    Returns
    -------
    WTP and who moves. The simulation error is half the gap between the means from the two halves of the draws.
    """
    communities, area, incomes = [], [], []
    for elasticity in scenario.supply_elasticity:
        for cost in costs:
            keys = {"supply_elasticity": elasticity, "moving_cost": cost}
            outcomes = movers.outcomes(movers.everyone, elasticity, cost)
            communities.append(_by_community(movers, outcomes).assign(**keys))
            incomes.append(_by_income(outcomes).assign(**keys))
            prices = outcomes.cleared.prices
            error = _simulation_error(movers, elasticity, cost, prices)
            area.append(keys | _whole_area(movers, outcomes) | {"simulation_error": error})
            for name, rows in movers.tilts.items():
                tilted = movers.outcomes(rows, elasticity, cost, prices)
                area.append(keys | _whole_area(None, tilted) | {"tastes": name})
    if scenario.moving_cost:
        area += _rough_rows(movers, min(scenario.supply_elasticity), costs)
    table = pd.DataFrame(area).sort_values(["supply_elasticity", "moving_cost"], kind="stable", ignore_index=True)
    return Resettlement(_concatenated(communities), table, _concatenated(incomes), list(_noise_warnings(table)))


def _concatenated(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()


def _simulation_error(movers: Movers, elasticity: float, cost: float, near: Array) -> float:
    halves = (movers.outcomes(rows, elasticity, cost, near) for rows in movers.halves)
    one, other = (_whole_area(movers, half)["wtp_ge"] for half in halves)
    return abs(one - other) / 2


def _rough_rows(movers: Movers, elasticity: float, known: list[float]) -> Iterator[dict]:
    """The area's rows at further costs for the figure, from half of the draws and with no simulation error."""
    people = movers.households(movers.halves[0], 0.0)
    median = weighted_quantiles(people.income, people.weight, 0.5)
    for share in FIGURE_COSTS:
        cost = float(f"{share * median:.1g}")  # to one significant digit
        if cost not in known:
            row = {"supply_elasticity": elasticity, "moving_cost": cost, "rough": True}
            try:
                yield _whole_area(movers, movers.outcomes(movers.halves[0], elasticity, cost)) | row
            except ModelError:  # nobody asked for this cost, so the figure shows a gap
                yield row | {"tastes": ESTIMATED}


def _group_means(outcomes: Outcomes, code: Array, size: int, wtp_pe: Array | None = None) -> dict[str, Array]:
    """Mean outcomes in each of `size` groups, where `code` gives each household's group.

    If the family's own `wtp_pe` is given, the draws give only the difference between general and partial equilibrium.
    """
    groups = Groups(outcomes.weight, code, size)
    noise = 1e-9 * outcomes.income  # a smaller loss is only rounding
    partial, general = groups.mean_wtp(outcomes.wtp_pe), groups.mean_wtp(outcomes.wtp_ge)
    if wtp_pe is not None:
        finite = np.isfinite(partial) & np.isfinite(wtp_pe)
        general = general + np.where(finite, wtp_pe, 0) - np.where(finite, partial, 0)
        partial = wtp_pe
    means = {
        "g_change": outcomes.g_change,
        "price_change": outcomes.price_change,
        "rent_change": outcomes.rent_change,
        "share_losing": outcomes.wtp_ge < -noise,
        "share_losing_owners": outcomes.wtp_ge + outcomes.rent_change < -noise,
        "share_moving": outcomes.moving,
    }
    if outcomes.new_job is not None:
        means["share_changing_job"] = outcomes.new_job
    table = {"wtp_pe": partial, "wtp_ge": general} | {name: groups.mean(outcome) for name, outcome in means.items()}
    return table | {"wtp_ge_owners": general + table["rent_change"]}


def _whole_area(movers: Movers | None, outcomes: Outcomes) -> dict:
    """One row of means over everyone. With no `movers`, partial equilibrium WTP comes from the draws too."""
    wtp_pe = None
    if movers:
        known = movers.counts > 0
        wtp_pe = np.average(movers.wtp_pe[known], weights=movers.counts[known], keepdims=True)
    means = _group_means(outcomes, np.zeros_like(outcomes.origin), 1, wtp_pe)
    row = {name: float(column[0]) for name, column in means.items()}
    return {"tastes": ESTIMATED, **row, "market_error": outcomes.cleared.market_error, "rough": False}


def _by_community(movers: Movers, outcomes: Outcomes) -> pd.DataFrame:
    names, cleared = movers.places.names, outcomes.cleared
    groups = Groups(outcomes.weight, outcomes.origin, len(names))
    table = _group_means(outcomes, outcomes.origin, len(names), movers.wtp_pe)
    del table["wtp_pe"]
    table |= {
        "wtp_ge_median": groups.medians(outcomes.wtp_ge)[0],
        "wtp_ge_share_uncompensable": groups.mean(np.isinf(outcomes.wtp_ge)),
        "wtp_ge_over_income": table["wtp_ge"] / groups.mean(outcomes.income),
        "share_after": np.bincount(cleared.destination, outcomes.weight, len(names)) / outcomes.weight.sum(),
        "mwtp_g_after": groups.mean(outcomes.mwtp_after),
    }
    return pd.DataFrame({"community": names, "price_after": cleared.prices} | table)


def _by_income(outcomes: Outcomes) -> pd.DataFrame:
    """Households with the same income stay together, so a quintile may be uneven, or empty and left out."""
    _, level = np.unique(outcomes.income, return_inverse=True)
    mass = np.bincount(level, outcomes.weight)
    position = QUINTILES * (np.cumsum(mass) - mass / 2) / mass.sum()  # of the middle of each level of income
    quintile = position.astype(int).clip(0, QUINTILES - 1)[level]
    means = _group_means(outcomes, quintile, QUINTILES)
    table = pd.DataFrame({"income_quintile": np.arange(1, QUINTILES + 1)} | means)
    return table.dropna(subset="share_moving")


def _noise_warnings(area: pd.DataFrame) -> Iterator[ResultWarning]:
    if "simulation_error" not in area:
        return
    if (area["simulation_error"] > SIMULATION_ERROR_LIMIT * area["wtp_ge"].abs() + 1e-6).any():
        text = (
            f"Mean WTP once prices adjust has a simulation error of up to {area['simulation_error'].max():.3g} a year, "
            f"which is over {SIMULATION_ERROR_LIMIT:.0%} of it."
        )
        yield warn("simulation_error", "wtp_ge", text)
