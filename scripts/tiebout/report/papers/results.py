"""What a paper's page and the front page are rendered from."""

from dataclasses import dataclass, field

import pandas as pd

from tiebout.engine.results import Result
from tiebout.exhibits.grid import Grid

HOLDS, FAILS, UNDECIDED = "holds", "fails", "undecided"
FINDING_COLUMNS = ["paper", "finding", "statistic", "published", "ours", "lower", "upper", "outcome", "study"]


@dataclass(kw_only=True)
class PaperExhibit(Result):
    """One exhibit, whose files are named `stem`. A figure has no `grid`. `scorecard` has the rows of its numbers."""

    name: str
    stem: str
    title: str
    note: str
    differs: str
    scorecard: pd.DataFrame
    grid: Grid | None = None


@dataclass(frozen=True)
class Tested:
    """A finding on one `study`, with its numbers as text. `remark` says why any is missing, or what else to know."""

    finding: str
    statistic: str
    rule: str
    published: str
    ours: str
    interval: str
    outcome: str
    remark: str
    study: str


@dataclass(kw_only=True)
class PaperPage(Result):
    """All that the front page shows of the paper with this `name`. `findings` has its rows of findings.csv.

    `found` sums up the findings that were `tested`, and `recovered` how well its simulations matched their truth.
    """

    name: str
    paper: str
    topic: str
    question: str
    found: str
    recovered: str
    findings: pd.DataFrame
    tested: list[Tested] = field(default_factory=list)
    studies: list[str] = field(default_factory=list)
