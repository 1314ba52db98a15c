"""The size and power of the test of myopic voting."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from tiebout.models.common.monte_carlo import Caption, Summary, simulated_area
from tiebout.models.common.published import Published
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.estimation.stage1 import fit_stage1
from tiebout.models.vertical.simulate import Noise
from tiebout.models.voting.estimator import fit_voting
from tiebout.models.voting.myopia import myopia_tests
from tiebout.models.voting.settings import Voting
from tiebout.models.voting.simulate import FLEXIBLE, USER_COST, generating_values, towns, voting_economy, voting_tables

LEVEL = 0.05
# These keep spending near Table 1's: a lower taste under myopia, and tax bases of about the same size.
MU_ALPHA, TYPICAL_HOUSING = -3.5, 5000.0
TRUTHS = {"myopic": 1.0, "half myopic": 0.5, "constant slope": 0.0}  # phi2
_COMMON: dict[str, Any] = {"model": "voting", "amenities": ["spending", "crime"], "exogenous": ["crime"], "starts": 1}
SPECIFICATIONS = {
    "voting": Voting(**_COMMON, fixed={"mu_alpha": -2.5}),
    "both": Voting(**_COMMON, conditions="both", estimator="gmm"),
}


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
    """One repetition: for each true slope, simulate an economy and record whether each test rejects myopia."""
    for truth, phi2 in TRUTHS.items():
        generator = np.random.default_rng([seed, number])
        values = generating_values(published) | {
            "mu_alpha": MU_ALPHA,
            "phi1": (1 - phi2) * TYPICAL_HOUSING,
            "phi2": phi2,
        }
        while True:  # now and then a poor town's unobserved good exceeds all that it wants
            population, crime, other_goods = towns(published, values["gamma_crime"], generator)
            state = voting_economy(values, population / population.sum(), other_goods, FLEXIBLE)
            if (state.budgets.spending > 0).all():
                break
        tables = voting_tables(state, {"crime": crime}, Noise(), USER_COST, generator)
        # This test does not use the tax rate, which is far above any real one in some of these towns.
        tables["communities"] = tables["communities"].drop(columns="tax_rate")
        market = Market(simulated_area(tables))
        stage1 = None
        for name, spec in SPECIFICATIONS.items():
            search = market.search(spec.starts, 0)
            stage1 = stage1 or fit_stage1(market, spec.shared_stage(), search)
            fit = fit_voting(market, stage1, spec, search)
            for row in myopia_tests(market, stage1, fit, spec).to_dict("records"):
                rejected = chdtrc(row["degrees_of_freedom"], row["statistic"]) < LEVEL
                outcome = np.nan if np.isnan(row["statistic"]) else float(rejected)
                yield {"truth": truth, "conditions": name, "test": row["test"], "rejected": outcome}


def summarise(rows: pd.DataFrame, published: Published) -> Summary:
    """Each test's rate of rejection under each truth, among the economies whose fits converged."""
    table = rows.groupby(["truth", "conditions", "test"], sort=False)["rejected"].agg(
        rejection_rate="mean", economies_converged="count"
    )
    noise = Noise()
    note = (
        f"Tests at the {LEVEL:.0%} level, in economies like boston_1980. Income and rent quantiles have "
        f"{noise.income:.0%} errors, the unobserved good has {noise.index:.0%} of the published spread of spending, "
        "and prices are exact. Under the myopic truth the rate is the test's size, and otherwise its power."
    )
    return Summary(
        tables={"myopia": table.reset_index()}, captions={"myopia": Caption("Size and power of the myopic test", note)}
    )
