"""How far general equilibrium from the partition's draws lies from that of the true, simulated households."""

import warnings

import numpy as np
import pandas as pd

import tiebout
from tiebout.models.horizontal.known_economy import known_economy
from tiebout.moving.outcomes import resettle

ECONOMIES, COMMUNITIES, HOUSEHOLDS, ELASTICITY, COSTS = 12, 30, 10_000, 2.0, (0.0, 500.0)


def errors(number: int, *, works: bool) -> list[dict]:
    """Air improves by up to 30%, and by a different amount in each community."""
    generator = np.random.default_rng(number)
    economy = known_economy(COMMUNITIES, HOUSEHOLDS, generator, works=works)
    communities = economy.tables["communities"]
    new_air = (communities["air"] * generator.uniform(1, 1.3, COMMUNITIES)).to_numpy()
    tables = economy.tables | {"communities": communities.assign(new_air=new_air)}
    fit = tiebout.estimate(tables, economy.specification(), amenities=["school", "air"])
    ours = tiebout.value(fit, {"air": {"column": "new_air"}}, supply_elasticity=ELASTICITY, moving_cost=COSTS)
    rows, shares = [], (communities["households"] / communities["households"].sum()).to_numpy()
    for cost, part in ours.groupby("moving_cost"):
        truth = resettle(economy.households(cost), economy.places(new_air), ELASTICITY, cost)
        pe, ge, moving = (np.average(x, weights=truth.weight) for x in (truth.wtp_pe, truth.wtp_ge, truth.moving))
        found = {
            "error_pe": shares @ part["wtp_pe"] / pe - 1,
            "error_ge": shares @ part["wtp_ge"] / ge - 1,
            "price_error": np.abs(part["price_after"] / truth.cleared.prices - 1).mean(),
            "price_change": np.abs(part["price_before"] / truth.cleared.prices - 1).mean(),
        }
        rows.append(
            {"works": works, "cost": cost, "true_movers": moving, "movers": shares @ part["share_moving"]} | found
        )
    return rows


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    table = pd.DataFrame(row for works in (False, True) for n in range(ECONOMIES) for row in errors(n, works=works))
    cases = table.groupby(["works", "cost"])
    print((100 * cases.mean().assign(least=cases["error_ge"].min(), most=cases["error_ge"].max())).round(2).to_string())
