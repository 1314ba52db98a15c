"""An answer and a table of estimates, as a Python user holds them."""

import html
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from tiebout.exhibits import pieces
from tiebout.exhibits.grid import Grid
from tiebout.exhibits.latex import latex_table
from tiebout.exhibits.wording import Wording
from tiebout.models.common.results import MeanWtp
from tiebout.models.common.sensitivity import COLUMNS
from tiebout.models.common.settings import Study
from tiebout.models.common.verdict import UNUSABLE, Judged
from tiebout.report.benefits import benefits_table
from tiebout.report.sentences import worth
from tiebout.warnings import Message, gravest_first


@dataclass(frozen=True, repr=False, eq=False)
class Answer:
    """The area's mean willingness to pay for a policy, with its verdict. `Estimate.answer` returns it.

    Attributes
    ----------
    wtp, lower, upper : float
        The mean over households, in money a year, and its 95% interval or, for a horizontal model, its bounds. They
        are missing if the estimate did not converge.
    verdict, reason : str
        ``stable``, ``fragile`` or ``unusable``, and the sentence that says why. docs/verdicts.md has the rules.
    benefit : pandas.Series
        The policy's row of benefits.csv: the households that it reaches, their total, and its present value.
    sensitivity : pandas.DataFrame
        The mean under each robustness check: choice, alternative, wtp, and a note that says why any is missing.
    warnings : list of str
        All that must be read beside the mean, the gravest first. Each has a ``code`` and a ``severity``.
    """

    wtp: float
    lower: float
    upper: float
    verdict: str
    reason: str
    benefit: pd.Series
    sensitivity: pd.DataFrame
    warnings: list[str]
    _sentence: str

    @classmethod
    def of(cls, study: Study, case: Judged) -> "Answer":
        mean, checks = case.value.mean or MeanWtp(np.nan, np.nan, np.nan, None), case.alternatives()
        verdict, reason = case.verdict()
        sentence = (
            "there is no usable answer." if verdict == UNUSABLE else worth(case, Wording(currency=study.currency))
        )
        return cls(
            float(mean.wtp),
            float(mean.lower),
            float(mean.upper),
            verdict,
            reason,
            benefits_table(study, dict.fromkeys(study.scenarios, case))
            .reindex([0])
            .iloc[0]
            .loc["year":]
            .rename("benefit"),
            pd.DataFrame(columns=COLUMNS) if checks is None else checks[COLUMNS].reset_index(drop=True),
            list(map(Message.of, gravest_first(case.warnings()))),
            f"If {case.scenario.described(switches=case.value.switches)}, {sentence}",
        )

    def __repr__(self) -> str:
        warnings = (f"Warning: {text}" for text in self.warnings)
        return "\n".join([self._sentence, f"Verdict: {self.verdict}. {self.reason}", *warnings])


class Table(pd.DataFrame):
    """A DataFrame of text with a column for each estimate, and a `note` on its standard errors. `table` returns it."""

    _metadata: ClassVar[list[str]] = ["note", "foot"]
    note: str
    foot: int

    @classmethod
    def of(cls, estimates: pieces.Table, footer: pd.DataFrame) -> "Table":
        assert estimates.shown is not None
        body = estimates.shown.set_index(estimates.shown.columns[0]).rename_axis(None)
        table = cls(pd.concat([body, footer]))
        legend = Grid.of(estimates.shown).legend().replace("in the appendix", "among the estimate's warnings")
        table.note, table.foot = f"{estimates.note} {legend}".strip(), estimates.foot + len(footer)
        return table

    def to_latex(  # type: ignore[override]
        self, buf: str | PathLike | None = None, *, caption: str = "Estimates", label: str = "estimates"
    ) -> str:
        """The booktabs source, with its note and the label tab:`label`. It is also written to the path `buf`."""
        source = latex_table(Grid.of(pd.DataFrame(self).reset_index(names=""), self.foot), label, caption, self.note)
        if buf is not None:
            Path(buf).write_text(source, encoding="utf-8")
        return source

    def __repr__(self) -> str:
        return f"{self.to_string()}\n\n{self.note}"

    def _repr_html_(self) -> Any:
        return f"{self.to_html(border=0)}<p>{html.escape(self.note)}</p>"
