"""Value a scenario after which taxes and spending are voted on again, beside the result with spending held fixed."""

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.housing.area import Area
from tiebout.inference.bootstrap import Batch, gathered
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.economy.equilibrium import Equilibrium, require_positive_goods
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import Incidence
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.models.vertical.welfare.scenario import value_scenario
from tiebout.models.vertical.welfare.wtp import Welfare
from tiebout.models.voting.analysis import baseline_state
from tiebout.models.voting.equilibrium import Polity, State
from tiebout.models.voting.estimator import VotingConditions
from tiebout.models.voting.results import VotingFit
from tiebout.models.voting.settings import Voting
from tiebout.numerics.arrays import Array, Values
from tiebout.tables.policy import amenity_changes


class VotingPolicy(Policy):
    """A change in amenities or transfers, after which households move and communities vote again."""

    def __init__(self, market: Market, spec: Voting, scenario: Scenario) -> None:
        super().__init__(market, spec.amenities, scenario)
        self.spec = spec
        self.conditions = VotingConditions(market, spec)
        self.transfer = np.zeros(market.size)  # money a year for each household
        if scenario.transfer:
            self.transfer = amenity_changes(market.table, {"_transfer": scenario.transfer})["_transfer"].to_numpy()

    def on(self, market: Market) -> "VotingPolicy":
        """The same scenario, applied to another market."""
        return VotingPolicy(market, self.spec, self.scenario)

    def direct_goods(self, before: Equilibrium) -> Array:
        """Each community's g (J,) before anyone moves or votes, when a transfer is taken to be spent."""
        goods = before.goods + self.change_in_goods(before.values) + self.transfer
        require_positive_goods(before.names, goods)
        return goods

    def _outcome(self, values: Values, elasticity: float, *, vote: bool, fine: bool) -> tuple[State, Welfare]:
        """The equilibrium after the policy, with or without a new vote, and households' welfare in it."""
        before = baseline_state(self.conditions, values)
        change = self.change_in_goods(values)
        direct = self.direct_goods(before.sorting)
        polity = Polity.calibrated(before, self.conditions.slope, elasticity)
        after = polity.changed(change, self.transfer).solve(vote=vote)
        negative = after.budgets.spending < 0
        if negative.any():
            raise ModelError(
                f"No equilibrium was found: {listing(self.market.names[negative])} would vote for negative spending."
            )
        welfare = Welfare(before.sorting, after.sorting, (direct, before.sorting.prices), fine=fine)
        welfare.landlord_gain_per_unit = after.budgets.net_prices - before.budgets.net_prices
        return after, welfare

    def welfare(self, values: Values, elasticity: float, *, fine: bool = True) -> Welfare:
        """Households' willingness to pay once communities have voted again, at this elasticity of supply."""
        return self._outcome(values, elasticity, vote=True, fine=fine)[1]

    def further_columns(self, values: Values, elasticity: float) -> pd.DataFrame:
        """Each community's spending and tax with a new vote, and its tax, price and WTP with spending held fixed.

        Taxes are shares of rent. With spending fixed, they still move to balance each budget.
        """
        budgets = self.conditions.budgets
        voted, _ = self._outcome(values, elasticity, vote=True, fine=False)
        fixed, welfare = self._outcome(values, elasticity, vote=False, fine=False)
        return pd.DataFrame(
            {
                "spending_before": budgets.spending,
                "spending_after": voted.budgets.spending,
                "tax_before": self.market.prices / budgets.net_prices - 1,
                "tax_after": voted.tax_on_rent,
                "tax_fixed_spending": fixed.tax_on_rent,
                "price_fixed_spending": fixed.sorting.prices,
                "wtp_ge_fixed_spending": welfare.mean_by_origin("wtp_ge"),
            }
        )


def revote(area: Area, estimate: VotingFit, batches: list[Batch], spec: Voting, scenario: Scenario) -> Incidence:
    """WTP for a scenario in money a year, with a new vote, and with intervals from the bootstrap's `batches`."""
    return value_scenario(VotingPolicy(Market(area), spec, scenario), estimate.fit, gathered(batches))
