"""The anchored vertical model, where households in fact choose by logit and value clean air as they please.

Usage: anchor_on_logit.py [CITIES]. The anchor is a perfect experiment's slope, so all error is the model's.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scipy.special import ndtri, softmax

import tiebout
from tiebout.models.logit.simulate import EDGES

PLACES, TYPES, NU, QUARTILES = 50, 1000, 0.75, [0.25, 0.5, 0.75]
INCOME = 60_000 * np.exp(0.7 * ndtri((np.arange(TYPES) + 0.5) / TYPES))
SCALE = 0.25 * 60_000 ** (1 - NU)  # so that the median household spends a quarter of its income on rent


def equilibrium(school: np.ndarray, smog: np.ndarray, distaste: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Log prices that fill every place alike, and each type's probability of choosing each."""
    amenities = np.outer(0.15 * np.sqrt(INCOME / 60_000), school) - np.outer(distaste, smog)
    log_price = np.zeros(PLACES)
    for _ in range(200):
        chosen = softmax(6 * (amenities - np.exp(0.7 * log_price) / 0.7), axis=1)
        log_price += np.log(PLACES * chosen.mean(axis=0)) / 6 / np.exp(0.7 * log_price)
        log_price -= log_price.mean()
    return log_price, chosen


def tables_of(generator: np.random.Generator, places: pd.DataFrame, chosen: np.ndarray) -> dict[str, pd.DataFrame]:
    bracket = np.searchsorted(EDGES, INCOME) - 1
    counts = generator.poisson([400 * np.bincount(bracket, column, len(EDGES)) for column in chosen.T])
    brackets = pd.DataFrame({"lower": EDGES, "upper": [*EDGES[1:], np.nan]})
    incomes = np.array([np.interp(QUARTILES, column.cumsum() / column.sum(), INCOME) for column in chosen.T])
    rents = SCALE * places[["price"]].to_numpy() ** 0.7 * incomes**NU * generator.lognormal(0, 0.01, incomes.shape)
    names = places[["community"]]
    return {
        "communities": places.assign(households=counts.sum(axis=1)),
        "incomes": names.merge(brackets, how="cross").assign(households=counts.ravel()),
        "housing": names.merge(pd.DataFrame({"quantile": QUARTILES}), how="cross").assign(rent=rents.ravel()),
    }


def trial(seed: int, elasticity: float, is_stated: bool) -> dict[str, float]:
    generator = np.random.default_rng(seed)
    school, smog = generator.normal(size=PLACES), generator.normal(10, 1.5, PLACES)
    distaste = 0.02 * INCOME ** (elasticity - NU) / np.mean(INCOME ** (elasticity - NU))
    log_price, chosen = equilibrium(school, smog, distaste)
    cut = 2.0 * (np.arange(PLACES) % 2)
    slope = -np.polyfit(cut, equilibrium(school, smog - cut, distaste)[0] - log_price, 1)[0]
    truth = np.mean(INCOME - (INCOME ** (1 - NU) - (1 - NU) * SCALE * distaste) ** (1 / (1 - NU)))
    places = pd.DataFrame({"community": range(PLACES), "price": np.exp(log_price), "school": school, "smog": smog})
    spec = {"model": "two_stage", "instruments": "amenities", "intercept": True, "bootstrap": 0, "starts": 2}
    spec |= {"anchor": {"smog": {"slope": float(slope), "std_error": 0.001}}}
    spec |= {"income_elasticity": elasticity} if is_stated else {}
    fit = tiebout.estimate(tables_of(generator, places, chosen), spec, amenities=["school", "smog"], bads=["smog"])
    answer = fit.answer({"smog": {"add": -1}}, supply_elasticity=2)
    amounts = [answer.lower, answer.upper, *answer.sensitivity["wtp"]]
    return {
        "bias": answer.wtp / truth - 1,
        "interval holds": answer.lower <= truth <= answer.upper,
        "range holds": np.nanmin(amounts) <= truth <= np.nanmax(amounts),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rows = [
        {"true elasticity": elasticity, "stated": is_stated} | trial(seed, elasticity, is_stated)
        for elasticity in (0.15, 0.75, 1.35)
        for is_stated in (False, True)
        for seed in range(int(sys.argv[1]) if sys.argv[1:] else 20)
    ]
    print(pd.DataFrame(rows).groupby(["true elasticity", "stated"]).mean().round(3).to_string())
