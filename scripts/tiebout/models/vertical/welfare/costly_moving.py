"""A vertical model's scenario when moving costs money. With no cost, the exact solver's numbers stand."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.inference.bootstrap import Batch
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.moving_costs import ESTIMATED, Movers, at_each_cost
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.economy.households import household_types
from tiebout.models.vertical.results import Incidence, IndexFit
from tiebout.models.vertical.settings import Joint, TwoStage
from tiebout.models.vertical.welfare import free_moving
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.moving.households import Households, Places
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences
from tiebout.warnings import warn

# The columns by community that no moving cost can change.
_UNMOVED = (
    "^(supply_elasticity|community|group|price_before|g_|wtp_pe|mwtp|share_of_households|income|wtp_ge_statistic)"
)


def vertical_movers(policy: Policy, values: Values, wtp_pe: Array) -> Movers:
    """The vertical model's households and communities, as the solver for costly moving takes them.

    `wtp_pe` is the exact mean partial equilibrium WTP in each community, (J,).
    """
    before = policy.baseline(values)
    types = household_types(values, before.cutoffs, staggered=True)
    home = before.order[np.searchsorted(before.cutoffs, types.u)]
    shares = policy.market.shares

    def households(rows: Array, cost: float) -> Households:
        """These types, weighted so that each community has exactly its observed share."""
        drawn_shares = np.bincount(home[rows], types.weight[rows], len(shares))
        weight = types.weight[rows] * (shares / drawn_shares)[home[rows]]
        return Households(weight, home[rows], types.income[rows], types.index[rows], np.ones((len(rows), 1)))

    new_goods = policy.direct_goods(before)
    places = Places(Preferences.of(values), before.names, before.prices, before.goods[:, None], new_goods[:, None])
    everyone = np.arange(len(home))
    halves = everyone[0::2], everyone[1::2]
    return Movers(places, households, everyone, halves, wtp_pe, shares)


def welfare(
    area: Area,
    estimate: IndexFit,
    batches: list[Batch],
    spec: TwoStage | Joint,
    scenario: Scenario,
    anchor: Anchor | None = None,
    free: Incidence | None = None,
) -> Incidence:
    """Value a scenario at each of its moving costs (docs/methods/welfare.md). `free` is its value with none.

    It is apart from `free_moving.welfare` so that other scenarios do not load the compiled solver for costly moving.
    """
    policy = free_moving.policy_of(area, spec, scenario, anchor)
    free = free or free_moving.welfare(area, estimate, batches, spec, scenario, anchor)
    costs = scenario.moving_cost
    exact = free.communities
    if not costs or exact is None or free.groups is None or free.incomes is None:
        return free
    movers = vertical_movers(policy, estimate.fit.values, exact["wtp_pe"].to_numpy()[: policy.market.size])
    try:
        costly = at_each_cost(movers, scenario, sorted(set(costs) - {0}))
    except ModelError as error:
        text = f"There are no values at the cost of moving, so those given are for free moving. {error}"
        return replace(free, warnings=[*free.warnings, warn("no_equilibrium", "wtp_ge", text)])

    by_cost = [exact] if 0 in costs else []
    by_income = None
    if any(costs):
        by_cost.append(_with_unmoved_columns(costly.communities, exact))
        free_incomes = free.incomes.assign(moving_cost=0.0).filter(list(costly.incomes))
        incomes = costly.incomes
        if spec.income_elasticity is not None:  # the draws know nothing of it
            stated = free.incomes.groupby("income_quintile")["wtp_pe"].first()
            shift = incomes["income_quintile"].map(stated) - incomes["wtp_pe"]
            incomes = incomes.assign(**{name: incomes[name] + shift for name in incomes.filter(regex="^wtp_")})
        by_income = _in_order(incomes, free_incomes)

    # The whole area is the first of the groups at each elasticity.
    free_area = free.groups.drop_duplicates("supply_elasticity").assign(
        tastes=ESTIMATED, moving_cost=0.0, rough=False, market_error=0.0, simulation_error=0.0
    )
    area_columns = list(dict.fromkeys([*costly.area, "simulation_error"]))
    return replace(
        free,
        by_cost=pd.concat(by_cost, ignore_index=True).reindex(columns=exact.columns),
        moving=_in_order(costly.area, free_area.filter(area_columns)),
        moving_incomes=by_income,
        warnings=free.warnings + costly.warnings,
    )


def _with_unmoved_columns(costly: pd.DataFrame, exact: pd.DataFrame) -> pd.DataFrame:
    """Complete the outcomes by community under costly moving, from the `exact` ones under free moving."""
    keys = ["supply_elasticity", "community"]
    unmoved = exact.filter(regex=_UNMOVED).drop(columns=costly.columns.difference(keys), errors="ignore")
    table = costly.merge(unmoved.drop_duplicates(keys), on=keys)
    return table.assign(mwtp_g_after=table["mwtp_g_after"].where(table["mwtp_g"].notna()))


def _in_order(*tables: pd.DataFrame) -> pd.DataFrame:
    return pd.concat(tables).sort_values(["supply_elasticity", "moving_cost"], kind="stable", ignore_index=True)
