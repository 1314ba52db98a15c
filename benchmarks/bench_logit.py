"""Logit sorting with 30 interactions: at full size, and at a smaller one beside a dense likelihood under BFGS."""

import resource
import time

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

import tiebout
from tiebout.numerics.arrays import Array, blocks

TYPES, AMENITIES = ["age", "size", "schooling", "wealth"], ["a", "b", "c", "d", "e"]


def simulated(households: int, count: int) -> tuple[dict[str, pd.DataFrame], Array, Array, Array]:
    """The tables, and the same data as arrays: the types, the attributes and each household's choice."""
    generator = np.random.default_rng(0)
    z, x = generator.standard_normal((households, 5)), generator.standard_normal((count, 6))
    delta, by_type = generator.normal(0, 0.5, count), generator.normal(0, 0.15, (5, 6)) @ x.T
    home = np.concatenate(
        [
            (delta + z[rows] @ by_type + generator.gumbel(size=(len(z[rows]), count))).argmax(1)
            for rows in blocks(households, 2000)
        ]
    )
    names = np.array([f"Sim Town {number:04d}" for number in range(count)])
    places = pd.DataFrame(x[:, 1:], columns=AMENITIES).assign(community=names, price=np.exp(x[:, 0] / 4))
    people = pd.DataFrame(z[:, 1:], columns=TYPES).assign(community=names[home], income=np.exp(11 + z[:, 0] / 2))
    return {"communities": places.assign(households=np.bincount(home)), "incomes": people}, z, x, home


def ours(tables: dict[str, pd.DataFrame]) -> float:
    """From DataFrames to both stages with their errors. It returns the log likelihood."""
    fit = tiebout.estimate(tables, {"model": "logit", "types": TYPES}, amenities=AMENITIES)
    assert fit.status != "not_converged"
    return float(fit.tables["estimates"]["estimate"].iloc[-1])


def dense(z: Array, x: Array, home: Array) -> float:
    """The likelihood alone, on an array of households by communities by terms, with its exact gradient."""
    terms = (z[:, None, :, None] * x[None, :, None, :]).reshape(len(z), len(x), -1)
    chosen = np.eye(len(x))[home]

    def loss(point: Array) -> tuple[float, Array]:
        utility = point[: len(x)] + terms @ point[len(x) :]
        surplus = softmax(utility, axis=1) - chosen
        gradient = np.append(surplus.sum(axis=0), np.tensordot(surplus, terms, 2))
        return logsumexp(utility, axis=1).sum() - np.sum(utility * chosen), gradient

    return -minimize(loss, np.zeros(len(x) + terms.shape[2]), jac=True, method="BFGS", options={"gtol": 1e-3}).fun


if __name__ == "__main__":
    ours(simulated(2000, 20)[0])  # imports are not timed
    for households, count, has_baseline in ((200_000, 1000, False), (20_000, 200, True)):
        tables, *arrays = simulated(households, count)
        start = time.perf_counter()
        value, middle = ours(tables), time.perf_counter()
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
        print(f"{households:,} households, {count:,} communities: {middle - start:.1f} s, {memory:.2f} GB", flush=True)
        if has_baseline:
            gap = value - dense(*arrays)
            print(f"dense BFGS: {time.perf_counter() - middle:.1f} s, and its log likelihood is {gap:.1e} lower")
