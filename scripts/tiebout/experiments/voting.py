"""The size and power of the test of myopic voting."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from tiebout.data.published import Published
from tiebout.data.settings import Voting
from tiebout.experiments.summary import area_of
from tiebout.records import Record
from tiebout.sources.boston_1980 import FLEXIBLE, USER_COST, generating_values, towns
from tiebout.vertical.market import Market
from tiebout.vertical.simulate import Noise
from tiebout.vertical.stage1 import fit_stage1
from tiebout.voting.estimator import fit_voting
from tiebout.voting.myopia import myopia_tests
from tiebout.voting.simulate import voting_economy, voting_tables

LEVEL = 0.05
# These keep spending near Table 1's: a lower taste under myopia, and tax bases of about the same size.
MU_ALPHA, TYPICAL_HOUSING = -3.5, 5000.0
TRUTHS = {"myopic": 1.0, "half myopic": 0.5, "constant slope": 0.0}  # phi2
SPECIFICATIONS = {
    "voting": {"model": "voting", "starts": 1, "fixed": {"mu_alpha": -2.5}},
    "both": {"model": "voting", "starts": 1, "conditions": "both", "estimator": "gmm"},
}


def replicate(number: int, seed: int, published: Published) -> Iterator[dict]:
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
        study, area = area_of(tables, amenities=["spending", "crime"], specifications=SPECIFICATIONS)
        market, stage1 = Market(area), None
        for name, spec in study.specifications.items():
            assert isinstance(spec, Voting)
            search = market.search(spec.starts, 0)
            stage1 = stage1 or fit_stage1(market, spec.shared_stage(), search)
            for row in myopia_tests(market, stage1, fit_voting(market, stage1, spec, search), spec).to_dict("records"):
                rejected = chdtrc(row["degrees_of_freedom"], row["statistic"]) < LEVEL
                outcome = np.nan if np.isnan(row["statistic"]) else float(rejected)
                yield {"truth": truth, "conditions": name, "test": row["test"], "rejected": outcome}


def summarise(rows: pd.DataFrame, published: Published) -> Record:
    table = rows.groupby(["truth", "conditions", "test"], sort=False)["rejected"].agg(
        rejection_rate="mean", economies_converged="count"
    )
    noise = Noise()
    note = (
        f"Tests at the {LEVEL:.0%} level, in economies like boston_1980. Income and rent quantiles have "
        f"{noise.income:.0%} errors, "
        f"the unobserved good has {noise.index:.0%} of the published spread of spending, and prices are exact. Under "
        "the myopic "
        "truth the rate is the test's size, and otherwise its power."
    )
    return Record(
        {"myopia": table.reset_index()}, {"myopia": {"title": "Size and power of the myopic test", "note": note}}
    )
