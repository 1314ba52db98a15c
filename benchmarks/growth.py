"""How each family's time and memory grow with ten times the data: one estimate and one policy, on one core.

Usage: growth.py [FAMILY ...]. Each size runs in a process of its own, whose libraries are loaded beforehand.
"""

import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

import tiebout
from tiebout.models.designs.simulate import ringed_city
from tiebout.models.horizontal.simulate import random_market
from tiebout.models.logit.simulate import EDGES
from tiebout.preferences import Preferences

Case = tuple[dict[str, pd.DataFrame], dict[str, Any], str]


def communities(model: str, **keys: Any) -> Callable[[int], Case]:
    def case(count: int) -> Case:
        tables = tiebout.simulate(count).tables
        tables["communities"]["spending"] = 500 * tables["communities"]["school"]
        return tables, {"model": model, "amenities": ["school", "smog"], **keys}, "smog"

    return case


def logit(count: int) -> Case:
    """Sixteen brackets of income in each community."""
    generator = np.random.default_rng(0)
    log_price, school, smog = generator.standard_normal((3, count)) * np.array([[0.2], [1], [1]])
    by_income = np.outer(np.linspace(-1.5, 1.5, len(EDGES)), 1.5 * log_price + 0.2 * school - 0.1 * smog)
    counts = 1 + generator.poisson(100 * count * softmax(0.3 * school - 0.2 * smog - log_price + by_income, axis=1))
    places = pd.DataFrame({"community": range(count), "price": np.exp(log_price), "school": school, "smog": 10 + smog})
    brackets = pd.DataFrame({"lower": EDGES, "upper": [*EDGES[1:], np.nan]})
    incomes = places[["community"]].merge(brackets, how="cross").assign(households=counts.T.ravel())
    tables = {"communities": places.assign(households=counts.sum(axis=0)), "incomes": incomes}
    return tables, {"model": "logit", "amenities": ["school", "smog"]}, "smog"


def horizontal(count: int) -> Case:
    demand = {"nu": 0.66, "eta": -0.38, "beta": 11.97}
    tables = random_market(Preferences(rho=-0.013, **demand), count, np.random.default_rng(0)).tables
    spec = {
        "model": "horizontal",
        "amenities": ["school", "air"],
        "subgroup": "retired",
        "fixed": demand,
        "income_bins": 2,
    }
    return tables, spec, "air"


def rings(count: int) -> Case:
    tables = ringed_city(np.random.default_rng(0), sales_a_site=count // 40).tables
    return tables, {"model": "rings", "amenity": "station", "near": 800, "far": 2000}, "station"


def mwtp(count: int) -> Case:
    year = np.arange(count) % 2
    parks = (1 + 0.5 * np.random.default_rng(0).standard_normal(count)) / (0.5 + year)
    sales = pd.DataFrame({"year": year, "parks": parks, "price": 20 * (50 + 2 * parks + (0.2 + year) * parks**2 / 2)})
    return {"sales": sales}, {"model": "mwtp", "amenity": "parks", "market": "year", "gradient": "quadratic"}, "parks"


FAMILIES: dict[str, tuple[Callable[[int], Case], int, str]] = {
    "hedonic": (communities("hedonic"), 100, "communities"),
    "two_stage": (communities("two_stage"), 100, "communities"),
    "joint": (communities("joint"), 100, "communities"),
    "voting": (communities("voting", amenities=["spending", "smog"], conditions="both"), 100, "communities"),
    "horizontal": (horizontal, 40, "communities"),
    "logit": (logit, 1000, "communities"),
    "rings": (rings, 100_000, "sales"),
    "mwtp": (mwtp, 100_000, "sales"),
}


def measured(family: str, size: int) -> tuple[float, float]:
    """Seconds, and the process's peak gigabytes."""
    warnings.simplefilter("ignore")
    make, usual, _ = FAMILIES[family]
    for count in (max(usual // 10, 30), size):
        tables, spec, amenity = make(count)
        start = time.perf_counter()
        fit = tiebout.estimate(tables, spec, amenities=spec.get("amenities", ()))
        tiebout.value(fit, {amenity: {"scale": 0.99}}, supply_elasticity=2)
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


if __name__ == "__main__":
    for name in sys.argv[1:] or FAMILIES:
        _, usual, unit = FAMILIES[name]
        with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
            (short, small), (long, large) = pool.map(measured, [name] * 2, [usual, 10 * usual])
        print(
            f"{name}, {usual:,} {unit}: {short:.2f} s, {small:.2f} GB. Ten times: {long:.2f} s, {large:.2f} GB",
            flush=True,
        )
