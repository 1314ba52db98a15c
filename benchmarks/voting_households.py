"""The voting model's mean WTP for less crime, against that of simulated households who each choose and pay.

Usage: voting_households.py [ECONOMIES]. The truth uses only the utility function, and none of the library's formulas.
"""

import sys

import numpy as np
from scipy.optimize import newton

from tiebout.housing.settings import UserCost
from tiebout.models.common.monte_carlo import simulated_area
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.simulate import Noise
from tiebout.models.vertical.welfare.scenario import value_scenario
from tiebout.models.voting.electorate import Slope
from tiebout.models.voting.estimator import fit_both_stages
from tiebout.models.voting.scenario import VotingPolicy
from tiebout.models.voting.settings import Voting
from tiebout.models.voting.simulate import voting_economy, voting_tables
from tiebout.numerics.arrays import Array

TOWNS, HOUSEHOLDS, CUT = 60, 200_000, 0.02
TRUTH = {"mu_y": 9.8, "sigma_y": 0.75, "lambda": -0.02, "nu": 0.85, "eta": -0.3, "beta": 1.1, "gamma_crime": -2.0}
TRUTH |= {"mu_alpha": -3.0, "sigma_alpha": 0.4, "rho": -0.048, "rho_over_sigma_alpha": -0.12}
SPEC = Voting(model="voting", amenities=["spending", "crime"], exogenous=["crime"], slope="myopic", conditions="both")
POLICY = Scenario.model_validate(
    {"specification": "v", "change": {"crime": {"scale": 1 - CUT}}, "supply_elasticity": 3}
)


def utility(alpha: Array, income: Array, g: Array, price: Array) -> Array:
    rho, nu, eta, beta = (TRUTH[name] for name in ("rho", "nu", "eta", "beta"))
    private = (income ** (1 - nu) - 1) / (1 - nu) - (beta * price ** (eta + 1) - 1) / (1 + eta)
    return np.log(alpha * g**rho + np.exp(rho * private)) / rho


def households_mean(goods: Array, prices: Array, new_goods: Array, generator: np.random.Generator) -> float:
    z, shock = generator.standard_normal((2, HOUSEHOLDS))
    taste = TRUTH["lambda"] * z + np.sqrt(1 - TRUTH["lambda"] ** 2) * shock
    alpha = np.exp(TRUTH["mu_alpha"] + TRUTH["sigma_alpha"] * taste)
    income = np.exp(TRUTH["mu_y"] + TRUTH["sigma_y"] * z)
    home = utility(alpha[:, None], income[:, None], goods, prices).argmax(axis=1)
    level = utility(alpha, income, goods[home], prices[home])
    paid = newton(
        lambda sum_: utility(alpha, income - sum_, new_goods[home], prices[home]) - level, 0 * income, tol=1e-5
    )
    return float(paid.mean())


def trial(number: int) -> tuple[float, bool]:
    """The estimate's relative error, and whether its interval holds the truth."""
    generator = np.random.default_rng([0, number])
    shares, crime = generator.lognormal(0, 0.4, TOWNS), generator.uniform(15, 80, TOWNS)
    other_goods = TRUTH["gamma_crime"] * crime + generator.normal(0, 15, TOWNS)
    state = voting_economy(TRUTH, shares / shares.sum(), other_goods, Slope("myopic", 0.0))
    goods = state.sorting.goods
    truth = households_mean(goods, state.sorting.prices, goods - CUT * TRUTH["gamma_crime"] * crime, generator)
    area = simulated_area(voting_tables(state, {"crime": crime}, Noise(), UserCost(), generator))
    mean = value_scenario(VotingPolicy(Market(area), SPEC, POLICY), fit_both_stages(area, SPEC)).mean
    return (mean.wtp / truth - 1, mean.lower <= truth <= mean.upper) if mean else (np.nan, False)


if __name__ == "__main__":
    errors, held = np.array([trial(number) for number in range(int(sys.argv[1]) if sys.argv[1:] else 50)]).T
    print(f"bias {np.nanmean(errors):.1%}, spread {np.nanstd(errors):.1%}, coverage {held.mean():.0%}")
    print(f"{np.isnan(errors).sum()} of {len(errors)} did not converge")
