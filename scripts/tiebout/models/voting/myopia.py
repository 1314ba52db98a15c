"""Test whether voters are myopic: phi1 = 0 and phi2 = 1."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from tiebout.inference.fit import Fit
from tiebout.inference.influence import carried
from tiebout.inference.parameters import Derived, Searched
from tiebout.inference.score import score_statistic
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.estimation.stage2 import after_stage1
from tiebout.models.voting.estimator import VotingConditions, fit_voting
from tiebout.models.voting.settings import Voting
from tiebout.numerics.arrays import Array, Values

TEST_COLUMNS = ["test", "statistic", "degrees_of_freedom", "p_value"]
PAPERS_TEST = "phi2 = 1 (the paper's; not valid)"


def myopia_tests(market: Market, stage1: Fit, fit: Fit, spec: Voting) -> pd.DataFrame:
    """Chi-squared tests of myopia (docs/methods/voting.md), a row each, with `TEST_COLUMNS`.

    There are none unless `fit` estimates both phi1 and phi2. Voting alone identifies only exp(mu_alpha) (phi1, phi2),
    so with mu_alpha fixed only phi1 = 0 can be tested. The paper's test of phi2 = 1 is then added without a p-value.
    """
    rows = []
    if spec.estimates_slope and not {"phi1", "phi2"} & set(spec.fixed):
        hypotheses = ["phi1 = 0"] if "mu_alpha" in spec.fixed else ["phi1 = 0", "phi2 = 1"]
        count = len(hypotheses)
        statistic = _score(market, stage1, spec) if spec.conditions == "voting" else _wald(market, fit, spec, count)
        rows.append((" and ".join(hypotheses), statistic, count, chdtrc(count, statistic)))
        if count == 1 and fit.overall != "not_converged":
            t_ratio = (fit.values["phi2"] - 1) / fit.std_error("phi2")
            rows.append((PAPERS_TEST, t_ratio**2, 1, np.nan))
    return pd.DataFrame(rows, columns=TEST_COLUMNS)


def _score(market: Market, stage1: Fit, spec: Voting) -> float:
    """The score statistic for phi1 = 0, at the myopic fit.

    Voting alone can barely tell phi1 from sigma_alpha, and a Wald test then rejects a true null far too often.
    """
    fixed = {name: value for name, value in spec.fixed.items() if name != "mu_alpha"}
    null = spec.model_copy(update={"slope": "myopic", "fixed": fixed})
    restricted = fit_voting(market, stage1, null, market.search(spec.starts, 0))
    known = after_stage1(market, stage1, null)
    if restricted.overall == "not_converged":
        return np.nan
    flexible = VotingConditions(market, spec)
    myopic = VotingConditions(market, null).step(known.values)
    share = Searched("_share", lambda x, _: x, 0.0, (-1, 1), 0.0)  # phi1's share of the mean tax base
    phi1 = Derived("phi1", lambda values: values["_share"] * flexible.electorate(values).housing.mean(), ())
    phi2 = Derived("phi2", lambda values: 1 - values["_share"], ())
    unrestricted = replace(flexible.step(known.values), parameters=[*myopic.parameters, share, phi1, phi2])
    return score_statistic(unrestricted, known, restricted, market.size)


def _wald(market: Market, fit: Fit, spec: Voting, count: int) -> float:
    """The Wald statistic for the first `count` of two departures from myopia, both free of scale.

    They are phi1's share of the perceived tax base, and the log of that base over the true one.
    """
    conditions = VotingConditions(market, spec)

    def departures(values: Values) -> Array:
        housing = conditions.electorate(values).housing.mean()
        base = values["phi1"] + values["phi2"] * housing
        return np.array([values["phi1"] / base, math.log(base / housing)])[:count]

    if fit.overall == "not_converged":
        return np.nan
    influence = carried(departures, fit)
    if influence is None:
        return np.nan
    found = departures(fit.values)
    return float(found @ np.linalg.solve(influence.T @ influence, found))
