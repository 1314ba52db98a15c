"""Simulate the tables of the starter study again, and print what its policy is truly worth to their households."""

from pathlib import Path

import numpy as np
import pandas as pd

from tiebout.models.common.simulated_city import Flaws, simulated_city
from tiebout.models.common.simulated_experiment import outcome

FOLDER = Path(__file__).parent.parent / "resources" / "starter"
TOWNS, SALES_A_YEAR = 40, 10
MEAN_SMOG, SMOG_SPREAD = 15.0, 3.0

if __name__ == "__main__":
    generator = np.random.default_rng(0)
    city = simulated_city(TOWNS, Flaws(smooth=True, correlation=0.7, strength=2.5), generator)
    assert city.residents
    towns = city.tables["communities"].drop(columns="district")
    towns = towns.assign(school=10 * towns["school"] - 40, smog=MEAN_SMOG + SMOG_SPREAD * (towns["smog"] - 10))

    # The communities are as they stood before a rule cut smog in half of them.
    regulated = generator.permutation(TOWNS) % 2
    change = generator.normal(0, 0.2, TOWNS) - regulated
    years = [
        towns[["community", "price", "smog"]].assign(year=2020, regulated=0),
        towns[["community"]].assign(
            price=outcome(city.residents, change).prices,
            smog=towns["smog"] + SMOG_SPREAD * change,
            year=2025,
            regulated=regulated,
        ),
    ]
    sales = pd.concat(years * SALES_A_YEAR).sort_values(["community", "year"])
    sales["price"] = (250_000 * sales["price"] * generator.lognormal(0, 0.06, len(sales))).round(-3).astype(int)

    digits = {"price": 3, "school": 1, "smog": 1, "latitude": 3, "longitude": 3, "income": -1, "rent": -1}
    for name, table in (city.tables | {"communities": towns, "sales": sales}).items():
        table.round(digits).to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.10g")
    truth = outcome(city.residents, -0.2 * towns["smog"].to_numpy() / SMOG_SPREAD)
    print(f"20% less smog is worth {truth.wtp_pe:,.0f} a year before anyone moves")
