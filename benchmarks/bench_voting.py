"""Voting fits and a voting equilibrium at 92 communities."""

from functools import partial
from pathlib import Path

import numpy as np

from measure import seconds, show
from tiebout.housing.settings import HousingSettings
from tiebout.models.common.monte_carlo import simulated_area
from tiebout.models.common.published import Published
from tiebout.models.vertical.estimation.bootstrap import fit_vertical
from tiebout.models.vertical.settings import TwoStage
from tiebout.models.vertical.simulate import Noise
from tiebout.models.voting.electorate import Slope
from tiebout.models.voting.equilibrium import Polity
from tiebout.models.voting.estimator import fit_both_stages
from tiebout.models.voting.settings import Voting
from tiebout.models.voting.simulate import USER_COST, generating_values, towns, voting_economy, voting_tables

SUPPLY = 30.0
PUBLISHED = Published((Path(__file__).parent.parent / "resources" / "published").glob("*.yaml"))


def measure(kind: str) -> None:
    generator, slope = np.random.default_rng(0), Slope(kind, SUPPLY)
    values = generating_values(PUBLISHED) | {"mu_alpha": -3.7, "phi1": 4000.0, "phi2": 0.2}
    population, crime, other_goods = towns(PUBLISHED, values["gamma_crime"], generator)
    state = voting_economy(values, population / population.sum(), other_goods, slope)
    amenities, fixed = ["spending", "crime"], {"mu_alpha": -2.5} if kind == "flexible" else {}
    voting = Voting.model_validate(
        {"model": "voting", "amenities": amenities, "slope": kind, "supply_elasticity": SUPPLY, "fixed": fixed}
    )
    tables = voting_tables(state, {"crime": crime}, Noise(), USER_COST, generator)
    area = simulated_area(tables, HousingSettings(user_cost=USER_COST))
    fits = {
        f"{kind} fit, with stage 1": partial(fit_both_stages, area, voting),
        "  baseline: two-stage fit, with no voting": partial(
            fit_vertical, area, TwoStage(model="two_stage", amenities=amenities)
        ),
    }
    for label, fit in fits.items():
        show(label, seconds(fit, 3), "s", f"status {fit().overall}")
    polity = Polity.calibrated(state, slope, SUPPLY).changed(np.zeros(len(crime)), np.full(len(crime), 20.0))
    show(f"{kind} voting equilibrium, after a transfer", seconds(partial(polity.solve, vote=True), 3), "s")
    show("  baseline: the same with spending held", seconds(partial(polity.solve, vote=False), 3), "s")


if __name__ == "__main__":
    measure("flexible")
    measure("utility_taking")
