"""A bootstrap whose replicates depend only on their own numbers, so that batching cannot change them."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tiebout.caveats import Caveat, serious
from tiebout.engine.results import Result
from tiebout.errors import ModelError
from tiebout.numerics.arrays import Array, Values

TAILS = (0.025, 0.975)
FEWEST_REPLICATES = 10
WORRYING_FAILURES = 0.05


@dataclass(frozen=True)
class Replicate:
    """The estimates and prices under one draw of weights, or why there are none."""

    number: int = 0
    values: Values = field(default_factory=dict)
    prices: Array | None = None
    failure: str | None = None


@dataclass(kw_only=True)
class Batch(Result):
    replicates: list[Replicate]


@dataclass(kw_only=True)
class Intervals(Result):
    table: pd.DataFrame


def run_replicates(one: Callable[[np.random.Generator], Replicate], numbers: Iterable[int], seed: int) -> Batch:
    """A replicate that fails is kept, with the reason under `failure`."""
    replicates = []
    for number in numbers:
        try:
            replicates.append(replace(one(np.random.default_rng([seed, 1, number])), number=number))
        except (ModelError, ArithmeticError, np.linalg.LinAlgError) as error:
            replicates.append(Replicate(number, failure=str(error)))
    return Batch(replicates=replicates)


def gathered(batches: Iterable[Batch]) -> list[Replicate]:
    return sorted((item for batch in batches for item in batch.replicates), key=lambda item: item.number)


def interval(draws: list[Array], size: int) -> Array:
    """Two rows: the 95% percentile interval of each quantity. Missing if too few replicates succeeded."""
    if len(draws) < FEWEST_REPLICATES:
        return np.full((2, size), np.nan)
    bounds = np.quantile(np.maximum(draws, -1e300), TAILS, axis=0, method="weibull")
    return np.where(bounds < -1e200, -np.inf, bounds)


def failure_warnings(failures: list[str], total: int, subject: str, what: str = "the intervals") -> list[Caveat]:
    if len(failures) <= WORRYING_FAILURES * total and not 0 < total - len(failures) < FEWEST_REPLICATES:
        return []
    cause = (
        f" The commonest message from a failed replicate: {Counter(failures).most_common(1)[0][0]}" if failures else ""
    )
    return [
        serious(
            "bootstrap_failures",
            subject,
            f"Only {total - len(failures)} of {total} bootstrap replicates succeeded, so {what} are not "
            f"reliable.{cause}",
        )
    ]


def parameter_intervals(replicates: list[Replicate], names: list[str]) -> Intervals:
    draws = [np.array([item.values[name] for name in names]) for item in replicates if not item.failure]
    failures = [item.failure for item in replicates if item.failure]
    lower, upper = interval(draws, len(names))
    spread = np.std(draws, axis=0, ddof=1) if len(draws) >= FEWEST_REPLICATES else np.nan
    table = pd.DataFrame({"parameter": names, "bootstrap_se": spread, "lower": lower, "upper": upper})
    table = table.assign(replicates=len(replicates), failed=len(failures))
    return Intervals(table=table, warnings=failure_warnings(failures, len(replicates), "bootstrap"))
