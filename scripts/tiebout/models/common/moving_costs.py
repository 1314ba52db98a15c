"""Value a scenario at each cost of moving, from the households that a family supplies."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.caveats import Caveat, serious
from tiebout.errors import ModelError
from tiebout.models.common.means import Groups
from tiebout.models.common.settings import Scenario
from tiebout.moving.households import Households, Places
from tiebout.moving.outcomes import Outcomes, resettle
from tiebout.numerics.arrays import Array, weighted_quantiles

CURVE = (0.001, 0.005, 0.02, 0.1)  # further costs for the figure, as shares of median income
QUINTILES, NOISY = 5, 0.05
ESTIMATED = "as estimated"


@dataclass(frozen=True)
class Movers:
    """`households` turns rows of the family's own draws, and a moving cost, into those who may move.

    Each of the two `halves` stands for `everyone` by itself. `tilts` are other rows that fit the data as well.
    `wtp_pe` is the family's own by community, which the draws only approximate, and `counts` weighs it.
    """

    places: Places
    households: Callable[[Array, float], Households]
    everyone: Array
    halves: tuple[Array, Array]
    wtp_pe: Array
    counts: Array
    tilts: dict[str, Array] = field(default_factory=dict)

    def outcomes(self, rows: Array, elasticity: float, cost: float) -> Outcomes:
        try:
            return resettle(self.households(rows, cost), self.places, elasticity, cost)
        except ModelError as error:
            raise ModelError(f"At moving cost {cost:g} and supply elasticity {elasticity:g}: {error}") from None


class Resettlement(NamedTuple):
    """Rows for each supply elasticity and cost: by community, for the whole area, and by quintile of income."""

    communities: pd.DataFrame
    area: pd.DataFrame
    incomes: pd.DataFrame
    warnings: list[Caveat]


def at_each_cost(movers: Movers, scenario: Scenario, costs: list[float]) -> Resettlement:
    """If the scenario names a cost, the area also gets rough rows, with no error, that fill out its figure."""
    communities, area, incomes = [], [], []
    for elasticity in scenario.supply_elasticity:
        for cost in costs:
            keys, found = (
                {"supply_elasticity": elasticity, "moving_cost": cost},
                movers.outcomes(movers.everyone, elasticity, cost),
            )
            communities.append(_by_community(movers, found).assign(**keys))
            incomes.append(_by_income(found).assign(**keys))
            one, other = (_whole(movers, movers.outcomes(rows, elasticity, cost))["wtp_ge"] for rows in movers.halves)
            area.append(keys | _whole(movers, found) | {"simulation_error": abs(one - other) / 2})
            for name, rows in movers.tilts.items():
                area.append(keys | _whole(None, movers.outcomes(rows, elasticity, cost)) | {"tastes": name})
    area += _curve(movers, min(scenario.supply_elasticity), costs) if scenario.moving_cost else []
    table = pd.DataFrame(area).sort_values(["supply_elasticity", "moving_cost"], kind="stable", ignore_index=True)
    parts = (pd.concat(frames, ignore_index=True) if frames else pd.DataFrame() for frames in (communities, incomes))
    return Resettlement(next(parts), table, next(parts), list(_noise_warnings(table)))


def _curve(movers: Movers, elasticity: float, known: list[float]) -> Iterator[dict]:
    people = movers.households(movers.halves[0], 0.0)
    median = weighted_quantiles(people.income, people.weight, 0.5)
    for cost in (float(f"{share * median:.1g}") for share in CURVE):
        if cost not in known:
            row = {"supply_elasticity": elasticity, "moving_cost": cost, "rough": True}
            try:
                yield _whole(movers, movers.outcomes(movers.halves[0], elasticity, cost)) | row
            except ModelError:  # nobody asked for this cost, so the figure shows a gap
                yield row | {"tastes": ESTIMATED}


def _summary(found: Outcomes, code: Array, size: int, wtp_pe: Array | None = None) -> dict[str, Array]:
    """With `wtp_pe`, the draws give only the difference between general and partial equilibrium."""
    groups, noise = Groups(found.weight, code, size), 1e-9 * found.income
    partial, general = groups.mean_wtp(found.wtp_pe), groups.mean_wtp(found.wtp_ge)
    if wtp_pe is not None:
        finite = np.isfinite(partial) & np.isfinite(wtp_pe)
        general, partial = general + np.where(finite, wtp_pe, 0) - np.where(finite, partial, 0), wtp_pe
    means = {
        "g_change": found.g_change,
        "price_change": found.price_change,
        "rent_change": found.rent_change,
        "share_losing": found.wtp_ge < -noise,
        "share_losing_owners": found.wtp_ge + found.rent_change < -noise,
        "share_moving": found.moving,
    } | ({} if found.new_job is None else {"share_changing_job": found.new_job})
    table = {"wtp_pe": partial, "wtp_ge": general} | {name: groups.mean(outcome) for name, outcome in means.items()}
    return table | {"wtp_ge_owners": general + table["rent_change"]}


def _whole(movers: Movers | None, found: Outcomes) -> dict:
    wtp_pe = None
    if movers:
        known = movers.counts > 0
        wtp_pe = np.average(movers.wtp_pe[known], weights=movers.counts[known], keepdims=True)
    row = {name: float(column[0]) for name, column in _summary(found, np.zeros_like(found.origin), 1, wtp_pe).items()}
    return {"tastes": ESTIMATED, **row, "market_error": found.cleared.market_error, "rough": False}


def _by_community(movers: Movers, found: Outcomes) -> pd.DataFrame:
    names, cleared = movers.places.names, found.cleared
    groups, table = (
        Groups(found.weight, found.origin, len(names)),
        _summary(found, found.origin, len(names), movers.wtp_pe),
    )
    del table["wtp_pe"]
    table |= {
        "wtp_ge_median": groups.medians(found.wtp_ge)[0],
        "wtp_ge_share_uncompensable": groups.mean(np.isinf(found.wtp_ge)),
        "wtp_ge_over_income": table["wtp_ge"] / groups.mean(found.income),
        "share_after": np.bincount(cleared.destination, found.weight, len(names)) / found.weight.sum(),
        "mwtp_g_after": groups.mean(found.mwtp_after),
    }
    return pd.DataFrame({"community": names, "price_after": cleared.prices} | table)


def _by_income(found: Outcomes) -> pd.DataFrame:
    """Households with the same income stay together, so a quintile may be uneven, or empty and left out."""
    _, level = np.unique(found.income, return_inverse=True)
    mass = np.bincount(level, found.weight)
    quintile = (QUINTILES * (np.cumsum(mass) - mass / 2) / mass.sum()).astype(int).clip(0, QUINTILES - 1)[level]
    table = pd.DataFrame({"income_quintile": np.arange(1, QUINTILES + 1)} | _summary(found, quintile, QUINTILES))
    return table.dropna(subset="share_moving")


def _noise_warnings(area: pd.DataFrame) -> Iterator[Caveat]:
    if "simulation_error" in area and (area["simulation_error"] > NOISY * area["wtp_ge"].abs() + 1e-6).any():
        text = (
            f"Mean WTP once prices adjust has a simulation error of up to {area['simulation_error'].max():.3g} a year, "
            f"which is over {NOISY:.0%} of it."
        )
        yield serious("simulation_error", "wtp_ge", text)
