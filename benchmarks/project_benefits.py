"""A project's estimated total and present value, against what a simulated city's households would pay for it.

Usage: project_benefits.py [CITIES]. Each household has utility ln y - s ln(rent) + taste * station, so it would give
up y (1 - exp(-taste)), and the estimator's formula plays no part. Prices rise by 4% a year, and no dwelling has a
value.
"""

import sys
import warnings

import numpy as np
import pandas as pd

import tiebout

SITES, SHARE, GROWTH = 40, 0.25, 0.04
USER_COST = 0.06  # a study's default
METRES = np.array([111_319.5, 110_574])  # in a degree east and north, at the equator
PROJECT = np.array([1400.0, 7400.0])  # in metres, beyond the reach of every old site
RINGS = {"model": "rings", "amenity": "station", "near": 800, "far": 2000, "controls": "log(sqft)"}


def homes(generator: np.random.Generator, spots: np.ndarray) -> pd.DataFrame:
    """Each household spends its SHARE of income on rent. The rich live in the east, in larger homes."""
    own = generator.normal(0, 0.4, len(spots))
    income = 60_000 * np.exp(own + spots[:, 0] / 100_000)
    table = pd.DataFrame(spots / METRES, columns=["longitude", "latitude"])
    return table.assign(income=income, sqft=1200 * np.exp(0.8 * own + generator.normal(0, 0.1, len(spots))))


def trial(seed: int) -> dict[str, float]:
    generator = np.random.default_rng(seed)
    sites = 6000.0 * np.column_stack(np.divmod(np.arange(SITES), 8))
    opened, taste = generator.uniform(3, 7, SITES), 0.012 * generator.lognormal(-0.02, 0.2, SITES)
    site, offset = generator.integers(SITES, size=12_000), generator.uniform(-2000, 2000, (12_000, 2))
    sales, time = homes(generator, sites[site] + offset), generator.uniform(0, 10, 12_000)
    is_near = np.hypot(*offset.T) <= 800
    shocks = generator.normal(0, 0.015, (SITES, 2, 10))[site, 1 * is_near, time.astype(int)]
    log_rent = taste[site] / SHARE * (is_near & (time >= opened[site])) + shocks + GROWTH * (time - 9.5)
    sales["price"] = SHARE * sales["income"] * np.exp(log_rent) / USER_COST

    def dates(years: np.ndarray) -> pd.DatetimeIndex:
        return pd.Timestamp("2010-01-01") + pd.to_timedelta(np.floor(365.2 * years), "D")

    spots = PROJECT + generator.uniform(-1500, 1500, (4000, 2))
    dwellings = homes(generator, spots)
    tables = {
        "sales": sales.assign(date=dates(time)).drop(columns="income"),
        "sites": pd.DataFrame(sites / METRES, columns=["longitude", "latitude"]).assign(start=dates(opened)),
        "dwellings": dwellings.drop(columns="income"),
    }
    around = dict(zip(["longitude", "latitude"], map(float, PROJECT / METRES))) | {"within": 800}
    fit = tiebout.estimate(tables, RINGS)
    found = fit.answer({"station": {"add": 1, "around": around}}, sensitivity=False).benefit
    total = -np.expm1(-0.012) * dwellings["income"][np.hypot(*(spots - PROJECT).T) <= 800].sum()
    truths = {"total": total, "present_value": total * (1 - 1.035**-30) / 0.035}
    errors = {f"{name}, bias": found[name] / truth - 1 for name, truth in truths.items()}
    return errors | {
        f"{name}, coverage": found[f"{name}_lower"] <= truth <= found[f"{name}_upper"] for name, truth in truths.items()
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rows = pd.DataFrame([trial(seed) for seed in range(int(sys.argv[1]) if sys.argv[1:] else 200)])
    print(rows.astype(float).agg(["mean", "std"]).T.round(3).to_string())
