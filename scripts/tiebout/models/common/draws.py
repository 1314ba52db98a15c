"""Random draws that match a paper's descriptive statistics."""

import numpy as np
from scipy.special import ndtri

from tiebout.numerics.arrays import Array, Values

ARTIFICIAL = "Sim "  # begins the name of every simulated place


def normal_scores(count: int) -> Array:
    """Standard normal quantiles at the midpoints of `count` equal slices of probability, in ascending order."""
    return ndtri((np.arange(count) + 0.5) / count)


def correlated(scores: Array, correlation: float, generator: np.random.Generator) -> Array:
    """Standard normal draws with this correlation to `scores`."""
    return correlation * scores + np.sqrt(1 - correlation**2) * generator.standard_normal(len(scores))


def lognormal(scores: Array, mean: float, deviation: float) -> Array:
    """The lognormal with this mean and standard deviation, at standard normal scores."""
    variance = np.log1p((deviation / mean) ** 2)
    return mean * np.exp(np.sqrt(variance) * scores - variance / 2)


def matching_moments(scores: Array, statistics: Values) -> Array:
    """Values with about the published mean and sd, inside the published range."""
    values = lognormal(scores, statistics["mean"], statistics["sd"])
    return np.clip(values, statistics.get("min", -np.inf), statistics.get("max", np.inf))


def spanning(count: int, statistics: Values) -> Array:
    """Distinct ascending values with about the published mean and sd, whose ends are the published range."""
    floor = statistics["min"]
    values = floor + lognormal(normal_scores(count), statistics["mean"] - floor, statistics["sd"])
    return np.concatenate([[floor], values[1:-1], [max(statistics["max"], values[-1])]])


def place_names(label: str, count: int) -> Array:
    """Numbered names, such as 'Sim Town 007', that nobody could take for real places."""
    digits = len(str(count))
    return np.array([f"{ARTIFICIAL}{label} {number:0{digits}d}" for number in range(1, count + 1)], dtype=object)
