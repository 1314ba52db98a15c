"""What the builders of input tables share."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from tiebout.arrays import Array, Values
from tiebout.data.published import Published
from tiebout.records import Record, atomic


@dataclass(frozen=True)
class Request:
    """`published` has the papers' numbers that a simulation starts from; `files` the retrieved data sets."""

    seed: int
    full_size: bool
    published: Published
    files: dict[str, Path] = field(default_factory=dict)


def write_inputs(record: Record, folder: str | Path) -> None:
    """As a user would hold them: CSV, with Parquet for the large ones. The generating values go to source.json."""
    with atomic(folder) as draft:
        draft.mkdir()
        for name, table in record.tables.items():
            if name == "sales":
                table.to_parquet(draft / "sales.parquet", index=False)
            else:
                table.to_csv(draft / f"{name}.csv", index=False)
        Record(facts=record.facts).write(draft / "source.json")


def normal_scores(count: int) -> Array:
    return ndtri((np.arange(count) + 0.5) / count)


def correlated(scores: Array, correlation: float, generator: np.random.Generator) -> Array:
    """Standard normal draws with this correlation to `scores`."""
    return correlation * scores + np.sqrt(1 - correlation**2) * generator.standard_normal(len(scores))


def lognormal(scores: Array, mean: float, deviation: float) -> Array:
    """The lognormal with this mean and standard deviation, at standard normal scores."""
    variance = np.log1p((deviation / mean) ** 2)
    return mean * np.exp(np.sqrt(variance) * scores - variance / 2)


def described(scores: Array, statistics: Values) -> Array:
    """Values with about the published mean and sd, inside the published range."""
    values = lognormal(scores, statistics["mean"], statistics["sd"])
    return np.clip(values, statistics.get("min", -np.inf), statistics.get("max", np.inf))


def spanning(count: int, statistics: Values) -> Array:
    """Distinct ascending values with about the published mean and sd, whose ends are the published range."""
    floor = statistics["min"]
    values = floor + lognormal(normal_scores(count), statistics["mean"] - floor, statistics["sd"])
    return np.concatenate([[floor], values[1:-1], [max(statistics["max"], values[-1])]])
