"""A scenario, as a change in each community's public good and the equilibrium that follows."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.economy.equilibrium import Equilibrium, require_positive_goods, solve
from tiebout.models.vertical.estimation.index import amenity_weights
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.welfare.wtp import Welfare
from tiebout.numerics.arrays import Array, Values
from tiebout.tables.policy import amenity_changes


class Grouping(NamedTuple):
    """A partition of the communities: each one's group as a code, (J,), and the name of each code."""

    codes: Array
    names: Array


class Policy:
    """A scenario on a market that is ranked by price. `changes` has J rows, and a column for each amenity changed."""

    income_elasticity: float | None = None  # of WTP, if it is not the model's own

    def __init__(self, market: Market, amenities: list[str], scenario: Scenario) -> None:
        self.market, self.amenities, self.scenario = market, amenities, scenario
        self.changes = amenity_changes(market.table, scenario.change)

    def on(self, market: Market) -> "Policy":
        """The same policy where prices, and so ranks, may differ."""
        return Policy(market, self.amenities, self.scenario)

    @property
    def headline_elasticity(self) -> float | None:
        """None, since the headline is the value before anyone moves. A transfer's is the value after a new vote."""
        return self.scenario.supply_elasticity[0] if self.scenario.transfer else None

    @cached_property
    def groupings(self) -> list[Grouping]:
        """The whole area, and then the groups if there are any."""
        table = self.market.table
        labels = [pd.Series("Study area", table.index)]
        if "group" in table:
            labels.append(table["group"])
        return [Grouping(*pd.factorize(column, sort=True)) for column in labels]

    def change_in_goods(self, values: Values) -> Array:
        """The change in g, (J,): the amenities' changes times their weights. The unobserved good stays as it was."""
        weights = amenity_weights(values, self.amenities)
        return self.changes.to_numpy(float) @ np.array([weights[name] for name in self.changes])

    def goods_per_unit(self, before: Equilibrium) -> dict[str, Array | float]:
        """What one more unit of each amenity adds to g: its weight, which is the same in every community."""
        return dict(amenity_weights(before.values, self.amenities))

    def baseline(self, values: Values) -> Equilibrium:
        """The equilibrium before the policy, which has the observed shares and prices."""
        return Equilibrium.observed(values, self.market.names, self.market.shares, self.market.prices)

    def direct_goods(self, before: Equilibrium) -> Array:
        """Each community's g, (J,), after the policy and before anyone moves."""
        goods = before.goods + self.change_in_goods(before.values)
        require_positive_goods(before.names, goods)
        return goods

    def partial_welfare(self, values: Values, *, fine: bool = True) -> Welfare:
        """Households' outcomes in partial equilibrium alone, which needs no new prices and so no supply elasticity."""
        before = self.baseline(values)
        return Welfare(
            before,
            before,
            (self.direct_goods(before), before.prices),
            fine=fine,
            income_elasticity=self.income_elasticity,
        )

    def welfare(self, values: Values, elasticity: float, *, fine: bool = True) -> Welfare:
        """Households' outcomes once prices clear the markets again, at this elasticity of housing supply."""
        before = self.baseline(values)
        return Welfare(
            before,
            solve(before, self.direct_goods(before), elasticity),
            fine=fine,
            income_elasticity=self.income_elasticity,
        )

    def further_columns(self, values: Values, elasticity: float) -> pd.DataFrame:
        """Outcomes by community that only some models have. Groups get their means."""
        return pd.DataFrame(index=self.market.table.index)
