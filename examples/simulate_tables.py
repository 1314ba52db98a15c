"""Simulate the tables of the two examples beside this file. Their city is invented, and lies in the Atlantic."""

from pathlib import Path

import numpy as np
import pandas as pd

from tiebout.models.designs.simulate import ringed_city

HERE = Path(__file__).parent
WEST = -30.0
DEGREES_A_METRE = 1 / 111_000

generator = np.random.default_rng(0)
city = ringed_city(generator, sites=24, sales_a_site=250)
sales, sites = (city.tables[name].assign(longitude=lambda t: t["longitude"] + WEST) for name in ("sales", "sites"))
sales = sales.assign(sqft=sales["sqft"].round().astype(int), price=sales["price"].round(-2).astype(int))
sales = sales.rename(columns={"price": "sale_price", "date": "sold_on"}).round({"latitude": 5, "longitude": 5})
sales.to_csv(HERE / "stations/sales.csv", index=False)
sites = sites.rename(columns={"site": "name", "start": "opened"}).round({"latitude": 5, "longitude": 5})
sites.to_csv(HERE / "stations/stations.csv", index=False)
print(f"The stations' true mean effect on log price is {city.slope:.4f}")

east, north = np.mgrid[-1400:1401:200, -1400:1401:200].reshape(2, -1)
households = generator.integers(20, 120, len(east))
blocks = {
    "latitude": (0.1 + north * DEGREES_A_METRE).round(5),
    "longitude": (WEST + east * DEGREES_A_METRE).round(5),
    "households": households,
    "owners": generator.binomial(households, 0.6),
    "value": (400_000 * np.exp(east / 5000 + generator.normal(0, 0.1, len(east)))).round(-3).astype(int),
}
pd.DataFrame(blocks).to_csv(HERE / "new_station/blocks.csv", index=False)
