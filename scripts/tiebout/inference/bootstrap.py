"""A bootstrap whose replicates depend only on their own numbers, so that batching cannot change them."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.errors import ModelError
from tiebout.numerics.arrays import Array, Values
from tiebout.warnings import ResultWarning, warn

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
    """The replicates that one job ran, including those that failed."""

    replicates: list[Replicate]


@dataclass(kw_only=True)
class Intervals(Result):
    """Bootstrap intervals, with a row of `table` for each `parameter`.

    The columns are `bootstrap_se`, the `lower` and `upper` ends of the 95% percentile interval, and the counts of
    `replicates` run and `failed`.
    """

    table: pd.DataFrame


def run_replicates(one: Callable[[np.random.Generator], Replicate], numbers: Iterable[int], seed: int) -> Batch:
    """Call `one` for each number, with a generator seeded by that number. A failure is kept, with its reason."""
    replicates = []
    for number in numbers:
        generator = np.random.default_rng([seed, 1, number])
        try:
            replicates.append(replace(one(generator), number=number))
        except (ModelError, ArithmeticError, np.linalg.LinAlgError) as error:
            replicates.append(Replicate(number, failure=str(error)))
    return Batch(replicates=replicates)


def gathered(batches: Iterable[Batch]) -> list[Replicate]:
    replicates = [replicate for batch in batches for replicate in batch.replicates]
    return sorted(replicates, key=lambda replicate: replicate.number)


def interval(draws: list[Array], size: int) -> Array:
    """The 95% percentile intervals of `size` quantities, of shape (2, size). Missing if there are too few draws."""
    if len(draws) < FEWEST_REPLICATES:
        return np.full((2, size), np.nan)
    # A draw of minus infinity is made finite for a moment, since interpolating with it would give NaN.
    bounds = np.quantile(np.maximum(draws, -1e300), TAILS, axis=0, method="weibull")
    return np.where(bounds < -1e200, -np.inf, bounds)


def failure_warnings(failures: list[str], total: int, subject: str, what: str = "the intervals") -> list[ResultWarning]:
    """Warn that `what` are unreliable if many replicates failed, or few succeeded. `failures` are their messages."""
    succeeded = total - len(failures)
    if len(failures) <= WORRYING_FAILURES * total and not 0 < succeeded < FEWEST_REPLICATES:
        return []
    text = f"Only {succeeded} of {total} bootstrap replicates succeeded, so {what} are not reliable."
    if failures:
        commonest, _ = Counter(failures).most_common(1)[0]
        text += f" The commonest message from a failed replicate: {commonest}"
    return [warn("bootstrap_failures", subject, text)]


def parameter_intervals(replicates: list[Replicate], names: list[str]) -> Intervals:
    """Standard errors and 95% percentile intervals for the parameters `names`, from the replicates that succeeded."""
    successes = [item.values for item in replicates if not item.failure]
    draws = [np.array([values[name] for name in names]) for values in successes]
    failures = [item.failure for item in replicates if item.failure]
    lower, upper = interval(draws, len(names))
    spread = np.std(draws, axis=0, ddof=1) if len(draws) >= FEWEST_REPLICATES else np.nan
    table = pd.DataFrame({"parameter": names, "bootstrap_se": spread, "lower": lower, "upper": upper})
    table = table.assign(replicates=len(replicates), failed=len(failures))
    return Intervals(table=table, warnings=failure_warnings(failures, len(replicates), "bootstrap"))
