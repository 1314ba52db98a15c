"""The one loop of robustness checks (docs/verdicts.md, "Robustness checks").

A family lists its alternatives. Its `refits` stage estimates each once, and its `sensitivity` stage values a scenario
at each of those estimates. Both steps go through `attempt`.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.errors import ModelError, TieboutError

COLUMNS = ["choice", "alternative", "wtp", "note"]  # those that users see
NOT_CONVERGED = "The estimate did not converge."

T = TypeVar("T")
U = TypeVar("U")


class Skip(ModelError):
    """An alternative that was no fair choice after all, and so is not held against the answer. It says why."""


@dataclass(frozen=True)
class Alternative(Generic[T]):
    """One `choice` of the analyst's, made as `label` says.

    Its `content` is at first what it changes, then its estimate, and at last its mean WTP. Where a step has no result,
    `failure` says why. `advice` is for an answer that depends on the choice. An alternative `tests_omission` if it
    could reveal an omitted amenity.
    """

    choice: str
    label: str
    content: T | None
    advice: str = ""
    tests_omission: bool = False
    is_assumption: bool = False
    failure: str = ""
    is_skipped: bool = False

    def holding(self, content: Any) -> "Alternative[Any]":
        return replace(self, content=content)

    def failed(self, error: Exception) -> "Alternative[Any]":
        cause = str(error).partition("\n")[0] or type(error).__name__
        return replace(self, content=None, failure=cause, is_skipped=isinstance(error, Skip))


def as_specified(content: T) -> Alternative[T]:
    return Alternative("as specified", "as specified", content)


def attempt(alternatives: Iterable[Alternative[T]], step: Callable[[T], U]) -> Iterator[Alternative[U]]:
    """Take each alternative one `step` further. One that fails keeps its cause, and takes no more steps."""
    for item in alternatives:
        try:
            with np.errstate(all="ignore"):
                found = item.holding(None if item.content is None else step(item.content))
        except (TieboutError, ArithmeticError, ValueError) as error:
            found = item.failed(error)
        yield found


@dataclass(kw_only=True)
class Sensitivity(Result):
    """A scenario's mean WTP under each alternative, in money a year.

    `rows` has the `COLUMNS`, where note says why wtp is missing, and also each one's advice and why it was skipped, if
    it was. The first is as specified. `omission_tests` are the choices that could have revealed an omitted amenity.
    """

    rows: pd.DataFrame
    omission_tests: list[str] = field(default_factory=list)

    @classmethod
    def of_means(cls, means: Iterable[Alternative[float]]) -> "Sensitivity":
        """The first is as specified. If that has no mean, the rest are not tried."""
        rows, omission_tests = list[tuple](), []
        for item in means:
            if item.content is not None and not np.isfinite(item.content):
                item = item.failed(ModelError("The mean is not finite."))
            skipped = item.failure if item.is_skipped else ""
            note = f"Skipped, since {skipped}." if skipped else item.failure
            advice = item.advice or f"Find outside evidence on {item.choice}."
            rows.append((item.choice, item.label, np.nan if note else item.content, note, advice, skipped))
            if note and len(rows) == 1:
                break
            if item.tests_omission and not note:
                omission_tests.append(item.choice)
        table = pd.DataFrame(rows, columns=[*COLUMNS, "advice", "skipped"])
        return cls(rows=table, omission_tests=list(dict.fromkeys(omission_tests)))

    def shifted_to(self, wtp: float) -> pd.DataFrame:
        """The alternatives' rows, all shifted by the amount that takes the row as specified to `wtp`.

        The rows may come from a sample or a coarser grid, so only their differences carry over to the main answer.
        """
        shift = wtp - self.rows["wtp"].iloc[0]
        return self.rows[1:].assign(wtp=self.rows["wtp"][1:] + shift)
