"""Estimate tastes from the voting conditions, the locational conditions, or both.

The index is equation 4.1 of Epple, Romer and Sieg, and the g that voting implies is their 4.2.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from tiebout.errors import ModelError, listing
from tiebout.housing.area import Area
from tiebout.housing.settings import HousingSettings
from tiebout.inference.bootstrap import Batch
from tiebout.inference.estimator import estimate
from tiebout.inference.fit import Fit
from tiebout.inference.parameters import Derived, Parameter, Searched
from tiebout.inference.problem import Search, Step
from tiebout.models.vertical.economy.population import Population
from tiebout.models.vertical.estimation.bootstrap import resample
from tiebout.models.vertical.estimation.coordinates import BETA, ETA, taste_parameters, weight_parameters
from tiebout.models.vertical.estimation.index import IndexEquation
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.estimation.stage1 import fit_stage1
from tiebout.models.vertical.estimation.stage2 import after_stage1, fit_stage2
from tiebout.models.voting.electorate import Budgets, Electorate, Slope
from tiebout.models.voting.results import VotingFit
from tiebout.models.voting.settings import Voting
from tiebout.numerics.arrays import Array, Values
from tiebout.warnings import ResultWarning, warn

# In an exact equilibrium the two implied g's are equal, so their difference is never believed to be smaller than
# this share of the standard deviation of spending.
DIFFERENCE_FLOOR = 0.1


def observed_budgets(market: Market) -> Budgets:
    """The communities' spending and net prices in the data, in the market's order."""
    tax = market.area.prices.table["tax_on_rent"].to_numpy()[market.unit]
    return Budgets(market.column("spending"), market.prices / (1 + tax))


class VotingConditions:
    """The condition that each community's g is what its pivotal voter wants, at observed shares and prices."""

    def __init__(self, market: Market, spec: Voting) -> None:
        self.market, self.spec = market, spec
        self.slope = Slope(spec.slope, spec.supply_elasticity)
        self.budgets = observed_budgets(market)
        self.index = IndexEquation(market, spec)

    def electorate(self, values: Values) -> Electorate:
        """The voters at these parameters, with boundaries that reproduce the observed shares."""
        return Electorate(values, Population.of(values).cutoffs(self.market.shares), self.market.prices)

    def goods(self, values: Values) -> Array:
        """The g that voting implies in each community, (J,), in units of spending."""
        return self.electorate(values).voted_goods(self.slope, self.budgets)

    def step(self, known: Values) -> Step:
        """The parameters to search over and the residuals to fit, given the `known` values of stage 1.

        With voting alone there are J residuals: the voted g less the index of amenities. With both conditions there
        are 2J: the g that location implies less the index, and then the voted g less the g that location implies.
        """
        spec, index = self.spec, self.index
        equation = index.equation(gmm=spec.estimator == "gmm")
        parameters = [ETA, BETA, *taste_parameters(known)]
        if spec.conditions == "voting":
            parameters += self._voting_parameters()
            return Step("Voting", parameters, [equation], lambda v: self.goods(v) - index.observed(v), self._feasible)

        def residuals(values: Values) -> Array:
            located = index.implied(values)[0]
            return np.concatenate([located - index.observed(values), self.goods(values) - located])

        parameters += [*index.parameters(), *self._slope_parameters()]
        equations = [equation, replace(equation, name="difference", floor=DIFFERENCE_FLOOR)]
        return Step(
            "Voting and location",
            parameters,
            equations,
            residuals,
            lambda v: self._feasible(v) and index.feasible(v),
            j_is_chi_squared=False,
        )

    def _feasible(self, values: Values) -> bool:
        return bool((self.goods(values) > 0).all())

    def _log_excess(self, power: Array, values: Values) -> float:
        """By how much these values of g^(1 - rho) exceed mean spending's, in logs."""
        return math.log(np.abs(power).mean()) - (1 - values["rho"]) * math.log(self.budgets.spending.mean())

    def _slope_parameters(self) -> list[Parameter]:
        """phi2 and phi1, as a tilt and a level relative to the tax base at which mean g would be mean spending."""
        if self.spec.slope != "flexible":
            return []

        def scales(values: Values) -> tuple[float, Array]:
            voters = self.electorate(values)
            return math.exp(-self._log_excess(voters.price_tolerance, values)), voters.housing

        def phi2(x: float, values: Values) -> float:
            base, housing = scales(values)
            return x * base / housing.mean()

        def phi1(x: float, values: Values) -> float:
            """The level is the geometric mean of the tax bases at the least and most housing, so both are positive."""
            base, housing = scales(values)
            ends = values["phi2"] * np.array([housing.min(), housing.max()])
            return math.hypot(base * math.exp(x), (ends[1] - ends[0]) / 2) - ends.mean()

        tilt = Searched("phi2", phi2, 0.0, (-20, 20), 0.3, absolute=0.5, relative=0.5)
        return [tilt, Searched("phi1", phi1, 0.0, (-3, 5), 0.2, relative=1.0)]

    def _voting_parameters(self) -> list[Parameter]:
        """The parameters when voting stands alone. mu_alpha is searched around the level that gives mean spending."""

        def mu_alpha(x: float, values: Values) -> float:
            guess = values | {"mu_alpha": 0.0} | {name: values.get(name, 0.0) for name in ("phi1", "phi2")}
            guess["mu_alpha"] = -float(self.electorate(guess).pivots.mean())  # keeps the exponentials in range
            power = self.electorate(guess).voted_power(self.slope, self.budgets)
            return guess["mu_alpha"] + x - self._log_excess(power, values)

        weights = weight_parameters(self.market, self.spec.amenities, self.spec.fixed)[0]
        level = Searched("mu_alpha", mu_alpha, 0.0, (-8, 8), 0.2, absolute=1.0)
        first = Derived("g1", lambda values: float(self.goods(values)[0]), ("mu_alpha", "sigma_alpha"))
        return [*weights, level, *self._slope_parameters(), first]


def fit_voting(market: Market, stage1: Fit, spec: Voting, search: Search) -> Fit:
    """The second stage, from the conditions that `spec.conditions` names (docs/methods/voting.md).

    It gives tastes, the amenities' weights in units of spending, and phi1 and phi2 if the slope is flexible.
    """
    if spec.conditions == "locational":
        return fit_stage2(market, stage1, spec, search)
    tied = np.diff(market.prices) <= 0
    if spec.slope == "utility_taking" and tied.any():
        raise ModelError(
            f"The utility-taking slope needs distinct prices, and {listing(market.names[1:][tied])} tie. Use slope: "
            "flexible."
        )
    conditions = VotingConditions(market, spec)
    known = after_stage1(market, stage1, spec)
    fit = estimate(conditions.step(known.values), known, search)
    lost = conditions.goods(fit.values) <= 0
    if lost.any():
        text = f"No level of the public good satisfies the pivotal voter in {listing(market.names[lost], 5)}."
        if spec.slope == "utility_taking":
            text += (
                " The utility-taking slope turns on the gaps between neighbours' prices, so it needs very exact prices "
                "and tax rates, and the right user_cost."
            )
        fit = fit.warned([warn("no_pivotal_choice", "fit", text)])
    return fit


def fit_both_stages(area: Area, spec: Voting, seed: int = 0, near: Fit | None = None) -> Fit:
    """Fit the income quantiles and then `fit_voting`, searching from the fit `near` if one is given."""
    market = Market(area, spec.rank)
    search = market.search(spec.starts, seed, near)
    return fit_voting(market, fit_stage1(market, spec.shared_stage(), search), spec, search)


def exact_price_warnings(spec: Voting, price_source: str | None) -> list[ResultWarning]:
    """Warn that the utility-taking slope needs exact prices, gravely if the prices are estimated.

    That slope turns on how the gaps to a community's two neighbours differ, which noise destroys.
    """
    if spec.slope != "utility_taking" or spec.conditions == "locational":
        return []
    text = "The utility-taking slope needs exact prices: it fails when they have errors of even 0.1%."
    if price_source == "column":
        return [warn("needs_exact_prices", "scale", f"{text} Unless yours are simulated, use slope: flexible.")]
    return [warn("estimated_prices", "scale", f"{text} These prices are estimated, so use slope: flexible.")]


def bootstrap(
    area: Area, estimate: VotingFit, spec: Voting, housing: HousingSettings, first: int, stop: int, seed: int
) -> Batch:
    """The replicates that are numbered from `first` up to `stop`."""
    refit = partial(fit_both_stages, spec=spec, seed=seed)
    return resample(area, housing, estimate.fit, refit, range(first, stop), seed)
