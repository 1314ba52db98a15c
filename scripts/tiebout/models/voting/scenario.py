"""Value a scenario after which taxes and spending are voted on again, beside the result with spending held fixed."""

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.models.common.settings import Scenario
from tiebout.models.vertical.economy.equilibrium import Equilibrium, require_positive_goods
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.wtp import Welfare
from tiebout.models.voting.analysis import baseline_state
from tiebout.models.voting.equilibrium import Polity, State
from tiebout.models.voting.estimator import VotingConditions
from tiebout.models.voting.settings import Voting
from tiebout.numerics.arrays import Array, Values
from tiebout.tables.policy import amenity_changes


class VotingPolicy(Policy):
    """Before anyone moves or votes, a transfer is taken to be spent."""

    def __init__(self, market: Market, spec: Voting, scenario: Scenario) -> None:
        super().__init__(market, spec.amenities, scenario)
        self.spec, self.conditions, self.transfer = spec, VotingConditions(market, spec), np.zeros(market.size)
        if scenario.transfer:
            self.transfer = amenity_changes(market.table, {"_transfer": scenario.transfer})["_transfer"].to_numpy()

    def on(self, market: Market) -> "VotingPolicy":
        return VotingPolicy(market, self.spec, self.scenario)

    def direct_goods(self, before: Equilibrium) -> Array:
        goods = before.goods + self.change_in_goods(before.values) + self.transfer
        require_positive_goods(before.names, goods)
        return goods

    def _outcome(self, values: Values, elasticity: float, *, vote: bool, fine: bool) -> tuple[State, Welfare]:
        before, change = baseline_state(self.conditions, values), self.change_in_goods(values)
        direct = self.direct_goods(before.sorting)
        after = (
            Polity.calibrated(before, self.conditions.slope, elasticity).changed(change, self.transfer).solve(vote=vote)
        )
        if (negative := after.budgets.spending < 0).any():
            raise ModelError(
                f"No equilibrium was found: {listing(self.market.names[negative])} would vote for negative spending."
            )
        welfare = Welfare(before.sorting, after.sorting, (direct, before.sorting.prices), fine=fine)
        welfare.landlord_gain_per_unit = after.budgets.net_prices - before.budgets.net_prices
        return after, welfare

    def welfare(self, values: Values, elasticity: float, *, fine: bool = True) -> Welfare:
        return self._outcome(values, elasticity, vote=True, fine=fine)[1]

    def further_columns(self, values: Values, elasticity: float) -> pd.DataFrame:
        """Taxes are on rent. With spending fixed, they still move to balance each budget."""
        budgets = self.conditions.budgets
        voted, (fixed, welfare) = (
            self._outcome(values, elasticity, vote=True, fine=False)[0],
            self._outcome(values, elasticity, vote=False, fine=False),
        )

        columns = {"spending_before": budgets.spending, "spending_after": voted.budgets.spending}
        columns |= {
            "tax_before": self.market.prices / budgets.net_prices - 1,
            "tax_after": voted.tax_on_rent,
            "tax_fixed_spending": fixed.tax_on_rent,
        }
        return pd.DataFrame(
            columns
            | {
                "price_fixed_spending": fixed.sorting.prices,
                "wtp_ge_fixed_spending": welfare.means(welfare.origin, self.market.size)["wtp_ge"],
            }
        )
