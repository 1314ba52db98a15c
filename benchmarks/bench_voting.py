"""Voting fits and a voting equilibrium at 92 communities."""

from functools import partial
from pathlib import Path

import numpy as np

from measure import seconds, show
from tiebout.chain import fit_vertical
from tiebout.data.published import Published
from tiebout.experiments.summary import area_of
from tiebout.sources.boston_1980 import USER_COST, generating_values, towns
from tiebout.vertical.simulate import Noise
from tiebout.voting.electorate import Slope
from tiebout.voting.equilibrium import Polity
from tiebout.voting.simulate import voting_economy, voting_tables

SUPPLY = 30.0
PUBLISHED = Published((Path(__file__).parent.parent / "resources" / "published").glob("*.yaml"))


def measure(kind: str) -> None:
    generator, slope = np.random.default_rng(0), Slope(kind, SUPPLY)
    values = generating_values(PUBLISHED) | {"mu_alpha": -3.7, "phi1": 4000.0, "phi2": 0.2}
    population, crime, other_goods = towns(PUBLISHED, values["gamma_crime"], generator)
    state = voting_economy(values, population / population.sum(), other_goods, slope)
    voting = {
        "model": "voting",
        "slope": kind,
        "supply_elasticity": SUPPLY,
        "fixed": {"mu_alpha": -2.5} if kind == "flexible" else {},
    }
    tables = voting_tables(state, {"crime": crime}, Noise(), USER_COST, generator)
    study, area = area_of(
        tables,
        user_cost=USER_COST.model_dump(),
        amenities=["spending", "crime"],
        specifications={"voting": voting, "sorting": {"model": "two_stage"}},
    )
    for name, label in (
        ("voting", f"{kind} fit, with stage 1"),
        ("sorting", "  baseline: two-stage fit, with no voting"),
    ):
        fit = partial(fit_vertical, area, study.vertical(name))
        show(label, seconds(fit, 3), "s", f"status {fit().overall}")
    polity = Polity.calibrated(state, slope, SUPPLY).changed(np.zeros(len(crime)), np.full(len(crime), 20.0))
    show(f"{kind} voting equilibrium, after a transfer", seconds(partial(polity.solve, vote=True), 3), "s")
    show("  baseline: the same with spending held", seconds(partial(polity.solve, vote=False), 3), "s")


if __name__ == "__main__":
    measure("flexible")
    measure("utility_taking")
