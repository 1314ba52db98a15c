"""Effective sample size and split R-hat (Gelman and others, Bayesian Data Analysis, section 11.5)."""

import math

import numpy as np

from tiebout.numerics.arrays import Array
from tiebout.numerics.compiled import kernel


@kernel("UniTuple(f8, 2)(f8[:, :, ::1])", fastmath=True)
def mixing(chains: Array) -> tuple[float, float]:
    """The least effective sample size and the greatest R-hat among the parameters of (chains, draws, parameters).

    Each chain is split into two parts. Constant parameters are passed over.
    """
    parts, length = 2 * chains.shape[0], chains.shape[1] // 2
    least_size = float(parts * length)
    greatest_r_hat = 1.0
    series, means = np.empty((parts, length)), np.empty(parts)
    for column in range(chains.shape[2]):
        within = 0.0  # the mean variance within a part
        for part in range(parts):
            total = 0.0
            for t in range(length):
                series[part, t] = chains[part // 2, (part % 2) * length + t, column]
                total += series[part, t]
            means[part] = total / length
            for t in range(length):
                series[part, t] -= means[part]
                within += series[part, t] ** 2 / (parts * (length - 1))
        pooled = within * (length - 1) / length + means.var() * parts / (parts - 1)
        if pooled <= 1e-24 * means[0] ** 2:
            continue
        # Geyer's rule: add up pairs of autocorrelations while the pairs stay positive.
        autocorrelation_time = -1.0  # draws for each effective draw
        for lag in range(0, length - 1, 2):
            products = 0.0
            for part in range(parts):
                for shift in (lag, lag + 1):
                    early, late = series[part, : length - shift], series[part, shift:]
                    for t in range(len(early)):
                        products += early[t] * late[t]
            pair = 2 - (2 * within - products / (parts * length)) / pooled
            if pair <= 0:
                break
            autocorrelation_time += 2 * pair
        least_size = min(least_size, parts * length / max(autocorrelation_time, 1.0))
        greatest_r_hat = max(greatest_r_hat, math.sqrt(pooled / max(within, 1e-300)))
    return least_size, greatest_r_hat
