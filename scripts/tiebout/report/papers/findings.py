"""Test a paper's findings on real data. Other data cannot match a number, but they can test a claim."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.engine.running import Finished
from tiebout.errors import TieboutError
from tiebout.exhibits.numbers import number
from tiebout.inference.bootstrap import interval
from tiebout.inference.estimates import Estimates
from tiebout.models.common.results import Estimated
from tiebout.models.common.settings import Study
from tiebout.report.papers.layout import Claim
from tiebout.report.papers.results import FAILS, HOLDS, UNDECIDED, Tested

RESAMPLES = 1000

R = TypeVar("R", bound=Result)
E = TypeVar("E", bound=Estimated)


class Measured(NamedTuple):
    """A statistic and its interval. One with none, or not `usable`, decides nothing, and its `remark` says why."""

    value: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    remark: str = ""
    usable: bool = True


@dataclass(frozen=True, eq=False)
class Stages:
    """The results of one study, from which its statistics are computed. A missing one raises its cause."""

    study: Study
    finished: Finished

    def result(self, kind: str, subject: str, type_: type[R]) -> R:
        for task in self.finished.tasks:
            if (task.kind, task.subject) == (kind, subject):
                return self.finished.store.result(task, type_)
        raise TieboutError("It needs a model that these data do not allow.")

    def fit(self, name: str, type_: type[E], kind: str = "") -> E:
        """A specification's estimate, or that of an earlier stage of this `kind`."""
        spec = self.study.specifications.get(name)
        fit = self.result(kind or (spec.model if spec else ""), name, type_)
        if fit.status == "not_converged":
            raise TieboutError("The estimate did not converge.")
        return fit


def parameter(fit: Estimated, name: str, among: Estimates | None = None) -> Measured:
    """One of a fit's parameters with its 95% interval, which it lacks if it is fixed or at a bound."""
    estimates, status = among or fit.parameters, fit.estimates.set_index("parameter")["status"].get(name)
    if estimates is None or status is None:
        raise TieboutError(f"The study does not estimate {name}.")
    slope = estimates.slope(estimates.names.index(name))
    if status in ("fixed", "at_bound"):
        return Measured(slope.value, remark=f"It is {'fixed' if status == 'fixed' else 'at a bound of the search'}.")
    return resting_on(fit, Measured(slope.value, slope.lower, slope.upper), name)


def resting_on(fit: Estimated, found: Measured, tested_parameter: str = "") -> Measured:
    """A statistic is not usable if its estimate has a grave warning, unless that is of the sign which is tested."""
    grave = [
        item for item in fit.warnings if item.is_grave and (item.code, item.subject) != ("wrong_sign", tested_parameter)
    ]
    if not grave:
        return found._replace(remark="Its sign is the wrong one.") if fit.gravest() else found
    cause = (
        "another of its parameters has the wrong sign" if grave[0].code == "wrong_sign" else "it has a grave warning"
    )
    return found._replace(usable=False, remark=f"The estimate decides nothing, since {cause}.")


def over_communities(statistic: Callable[[pd.DataFrame], float], table: pd.DataFrame) -> Measured:
    """A statistic of a `table` with a row for each community, and its 95% interval from resampling those rows."""
    draws = np.random.default_rng(0).integers(len(table), size=(RESAMPLES, len(table)))
    lower, upper = interval([np.array([statistic(table.iloc[rows])]) for rows in draws], 1)
    return Measured(statistic(table), lower[0], upper[0])


def outcome(claim: Claim, found: Measured) -> str:
    """A finding holds if the whole interval is within its limits, and fails if none of it is."""
    if not found.usable:
        return UNDECIDED
    low = -math.inf if claim.above is None else claim.above
    high = math.inf if claim.below is None else claim.below
    is_within = (found.lower > low or found.lower == low == -math.inf) and (
        found.upper < high or found.upper == high == math.inf
    )
    return HOLDS if is_within else FAILS if found.upper < low or found.lower > high else UNDECIDED


def tested(
    paper: str, claims: list[Claim], study: str, stages: Stages | None
) -> Iterator[tuple[dict[str, Any], Tested]]:
    """Each finding's row of findings.csv, and its words. Without `stages`, the `study` was not run."""
    measures = import_module(f"tiebout.report.papers.measures.{paper}")
    for claim in claims:
        try:
            with np.errstate(divide="ignore", invalid="ignore"):
                found = getattr(measures, claim.measure)(stages) if stages else Measured(remark="Not run.")
        except TieboutError as error:
            found = Measured(remark=str(error))
        result = outcome(claim, found)
        row = {"paper": paper, "finding": claim.finding, "statistic": claim.statistic, "published": claim.published}
        row |= {"ours": found.value, "lower": found.lower, "upper": found.upper, "outcome": result, "study": study}
        limits = [
            f"{word} {number(limit).rstrip('0') if limit % 1 else number(limit)}"
            for word, limit in (("above", claim.above), ("below", claim.below))
            if limit is not None
        ]
        span = "" if math.isnan(found.lower) else f"{number(found.lower)} to {number(found.upper)}"
        printed = (
            number(math.nan) if claim.published is None else f"{claim.published:,g}".replace("-", "\N{MINUS SIGN}")
        )
        yield (
            row,
            Tested(
                claim.finding,
                claim.statistic,
                " and ".join(limits),
                printed,
                number(found.value),
                span,
                result,
                found.remark,
                study,
            ),
        )
