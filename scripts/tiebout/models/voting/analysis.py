"""What follows from a voting estimate: elasticities, pivotal voters and the frontier."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from tiebout.housing.area import Area
from tiebout.inference.fit import Fit, worst
from tiebout.inference.influence import carried
from tiebout.models.vertical.economy.equilibrium import Equilibrium
from tiebout.models.vertical.economy.population import Population
from tiebout.models.vertical.estimation.index import index_result
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import FirstStage
from tiebout.models.voting.equilibrium import Polity, State
from tiebout.models.voting.estimator import VotingConditions, exact_price_warnings, fit_voting
from tiebout.models.voting.myopia import TEST_COLUMNS, myopia_tests
from tiebout.models.voting.results import VotingFit
from tiebout.models.voting.settings import Voting
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences
from tiebout.tables.incomes.quantiles import QUARTILES
from tiebout.warnings import diagnostic, warn


def elasticities(fit: Fit) -> pd.DataFrame:
    """The price elasticity and two income elasticities of demand for g at median income, with standard errors.

    They follow from  y^nu alpha g^(rho-1) / (exp(rho T(y)) Q) = the tax price.
    """

    def compute(values: Values) -> Array:
        rho, nu = values["rho"], values["nu"]
        through_taste = -rho * math.exp((1 - nu) * values["mu_y"])
        return np.array([-1, nu + through_taste, through_taste]) / (1 - rho)

    influence = carried(compute, fit)
    names = ["price", "income, at a given tax price", "income, with tax rising with own housing"]
    errors = np.nan if influence is None else np.linalg.norm(influence, axis=0)
    return pd.DataFrame({"elasticity": names, "estimate": compute(fit.values), "std_error": errors})


def pivotal_voters(conditions: VotingConditions, values: Values) -> pd.DataFrame:
    """The taste of the pivotal voter at each quartile of each community's income, as in `VotingFit.pivots`."""
    market = conditions.market
    voters = conditions.electorate(values)
    ranks = np.repeat(np.arange(market.size), len(QUARTILES))
    levels = np.tile(QUARTILES, market.size)
    log_income = Population.of(values).log_quantiles(voters.cutoffs, ranks, levels)
    return pd.DataFrame(
        {
            "community": market.names[ranks],
            "income_quantile": levels,
            "income": np.exp(log_income),
            "log_alpha": voters.pivots[ranks] + voters.preferences.income_term(log_income),
            "locus": voters.pivots[ranks],
        }
    )


def baseline_state(conditions: VotingConditions, values: Values) -> State:
    """The observed shares, prices and budgets, with the g that makes households sort as they do."""
    market = conditions.market
    return State(Equilibrium.observed(values, market.names, market.shares, market.prices), conditions.budgets)


def _frontier(conditions: VotingConditions, values: Values) -> pd.DataFrame:
    """The cheapest community's true frontier, the one that myopic voters see, and its pivotal voter's indifference."""
    state = baseline_state(conditions, values)
    polity = Polity.calibrated(state, conditions.slope, conditions.spec.supply_elasticity)
    voters = conditions.electorate(values)
    preferences = Preferences.of(values)
    g, next_g = state.sorting.goods[:2]
    price = state.sorting.prices[0]
    rows = [(g, price)]
    # Walk away from the observed point in each direction, guessing each price from the last two.
    for end in (0.5 * g, g + 0.9 * (next_g - g)):
        path = [price, price]
        for level in np.linspace(g, end, 21)[1:]:
            path.append(polity.frontier_price(0, level, 2 * path[-1] - path[-2]))
            if not path[-1] > 0:
                break
            rows.append((level, path[-1]))
    table = pd.DataFrame(sorted(rows), columns=["g", "price"])
    with np.errstate(invalid="ignore"):
        gain = np.exp(voters.pivots[0]) * preferences.power_gap(g, table["g"])
        indifferent = preferences.price_at(np.log(np.exp(preferences.log_q(price)) + gain))
    myopic = price + (table["g"] - g) / voters.housing[0]
    return table.assign(myopic=myopic, indifferent=indifferent, chosen=table["g"] == g)


def _with_scale_doubts(fit: Fit, spec: Voting) -> Fit:
    """The fit, with warnings about what voting alone cannot identify when the slope is flexible."""
    text = (
        "Voting alone does not identify mu_alpha. The scale of phi1 and phi2, and every money value, rests on "
        "the value fixed."
    )
    fit = fit.warned([warn("voting_scale", "scale", text)])
    entangled = ("phi1", "phi2", "sigma_alpha", "rho")
    if set(entangled) & set(spec.fixed):
        return fit
    text = (
        "Voting alone can barely tell the slope's phi1 and phi2 from sigma_alpha and rho. In simulations their "
        "standard errors are far too small. Use conditions: both, and judge myopia by its own test."
    )
    doubted = {name: worst([fit.status[name], "weak"]) for name in entangled}
    return replace(fit, status=fit.status | doubted).warned(warn("voting_alone", name, text) for name in doubted)


def voting_result(market: Market, stage1: Fit, fit: Fit, spec: Voting, bads: list[str]) -> VotingFit:
    """Gather the tables and warnings that follow from `fit`. `bads` are the amenities that should lower g."""
    conditions = VotingConditions(market, spec)
    usable = fit.overall != "not_converged"
    if spec.slope == "flexible" and spec.conditions == "voting":
        fit = _with_scale_doubts(fit, spec)
    fit = fit.warned(exact_price_warnings(spec, market.area.prices.source))
    with np.errstate(invalid="ignore"):
        index = index_result(market, replace(fit, values=fit.values | {"g1": abs(fit.values["g1"])}), spec, bads)
    result = VotingFit(
        **vars(index) | {"estimates": fit.estimates()},
        tests=pd.DataFrame(columns=TEST_COLUMNS),
        elasticities=elasticities(fit),
        pivots=pivotal_voters(conditions, fit.values),
    )
    with diagnostic("The test of myopia", result.warnings):
        result.tests = myopia_tests(market, stage1, fit, spec)
    if spec.conditions != "locational":
        goods = result.goods.assign(g_voted=conditions.goods(fit.values))
        with np.errstate(invalid="ignore"):
            goods["perceived_slope"] = conditions.electorate(fit.values).slopes(
                conditions.slope, conditions.budgets, goods["g_voted"].to_numpy()
            )
        if spec.conditions == "voting":
            goods["residual"] = goods["g_voted"] - goods["amenity_index"]
            result.residual_correlations = conditions.index.correlations(goods["residual"].to_numpy())
            goods = goods.assign(g=np.nan) if spec.slope == "flexible" else goods
        result.goods = goods
    if usable and spec.rank == "price" and spec.conditions == "both":
        with diagnostic("The figure of the frontier", result.warnings):
            result.frontier = _frontier(conditions, fit.values)
    return result


def voting(area: Area, first_stage: FirstStage, spec: Voting, seed: int, bads: list[str]) -> VotingFit:
    """The second stage, with the tests of myopia, the elasticities and the pivotal voters."""
    market = Market(area, spec.rank)
    fit = fit_voting(market, first_stage.fit, spec, market.search(spec.starts, seed, explore=True))
    return voting_result(market, first_stage.fit, fit, spec, bads)
