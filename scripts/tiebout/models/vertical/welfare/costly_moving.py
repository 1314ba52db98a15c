"""A vertical model's scenario when moving costs money. With no cost, the exact solver's numbers stand."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tiebout.housing.area import Area
from tiebout.inference.bootstrap import Batch, gathered
from tiebout.models.common.moving_costs import ESTIMATED, Movers, at_each_cost
from tiebout.models.common.settings import Scenario
from tiebout.models.vertical.economy.households import household_types
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import Incidence, IndexFit
from tiebout.models.vertical.settings import Joint, TwoStage
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.scenario import value_scenario
from tiebout.moving.households import Households, Places
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences

_UNMOVED = (
    "^(supply_elasticity|community|group|price_before|g_|wtp_pe|mwtp|share_of_households|income|wtp_ge_statistic)"
)


def vertical_movers(policy: Policy, values: Values, wtp_pe: Array) -> Movers:
    before = policy.baseline(values)
    types = household_types(values, before.cutoffs, staggered=True)
    home, shares = before.order[np.searchsorted(before.cutoffs, types.u)], policy.market.shares

    def households(rows: Array, cost: float) -> Households:
        weight = types.weight[rows] * (shares / np.bincount(home[rows], types.weight[rows], len(shares)))[home[rows]]
        return Households(weight, home[rows], types.income[rows], types.index[rows], np.ones((len(rows), 1)))

    goods, everyone = (before.goods[:, None], policy.direct_goods(before)[:, None]), np.arange(len(home))
    places = Places(Preferences.of(values), before.names, before.prices, *goods)
    return Movers(places, households, everyone, (everyone[0::2], everyone[1::2]), wtp_pe, shares)


def welfare(
    area: Area, estimate: IndexFit, batches: list[Batch], spec: TwoStage | Joint, scenario: Scenario
) -> Incidence:
    """The welfare stage of a scenario that has a cost. It is here so that no other loads this compiled code."""
    policy, values = Policy(Market(area), spec.amenities, scenario), estimate.fit.values
    free = value_scenario(policy, estimate.fit, gathered(batches))
    costs, exact = policy.scenario.moving_cost, free.communities
    if not costs or exact is None or free.groups is None or free.incomes is None:
        return free
    movers = vertical_movers(policy, values, exact["wtp_pe"].to_numpy()[: policy.market.size])
    found, parts = at_each_cost(movers, policy.scenario, sorted(set(costs) - {0})), [exact] if 0 in costs else []
    if any(costs):
        keys = ["supply_elasticity", "community"]
        unmoved = exact.filter(regex=_UNMOVED).drop(columns=found.communities.columns.difference(keys), errors="ignore")
        costly = found.communities.merge(unmoved.drop_duplicates(keys), on=keys)
        parts.append(costly.assign(mwtp_g_after=costly["mwtp_g_after"].where(costly["mwtp_g"].notna())))
    whole = free.groups.drop_duplicates("supply_elasticity").assign(
        tastes=ESTIMATED, moving_cost=0.0, rough=False, market_error=0.0, simulation_error=0.0
    )
    return replace(
        free,
        by_cost=pd.concat(parts, ignore_index=True).reindex(columns=exact.columns),
        moving=_in_order(found.area, whole.filter(list(dict.fromkeys([*found.area, "simulation_error"])))),
        moving_incomes=_in_order(found.incomes, free.incomes.assign(moving_cost=0.0).filter(list(found.incomes)))
        if any(costs)
        else None,
        warnings=free.warnings + found.warnings,
    )


def _in_order(*tables: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(tables).sort_values(["supply_elasticity", "moving_cost"], kind="stable", ignore_index=True)
