"""What the report is rendered from."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tiebout.engine.results import Result
from tiebout.exhibits.grid import Grid
from tiebout.exhibits.page_map import PageMap
from tiebout.exhibits.pieces import Finding
from tiebout.warnings import ResultWarning

MOST_CHIEF = 12


@dataclass(frozen=True)
class Shown:
    """A table, as text, or a figure, whose files are named `name`. `left` says which columns are words."""

    name: str
    title: str
    note: str
    warnings: list[ResultWarning]
    type: str = "figure"
    columns: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    left: list[bool] = field(default_factory=list)
    folded: bool = False
    foot: int = 0
    in_word: bool = False

    @property
    def grid(self) -> Grid:
        return Grid(self.columns, self.rows, self.left, foot=self.foot)


@dataclass(frozen=True)
class ShownChapter:
    """A chapter whose tables and figures have been written to their files."""

    title: str
    text: str
    exhibits: list[Shown]


@dataclass(frozen=True)
class Bar:
    """One specification's row of the comparison. Positions are percentages of the axis, and any may be missing."""

    title: str
    verdict: str
    amount: str
    point: float | None
    interval: list[float]
    other_choices: list[float]


@dataclass(frozen=True)
class Brief:
    """What a decision-maker reads of one question, besides its answer and verdict.

    `ticks` gives the position of each label on the comparison's axis, and `zero` that of zero. `gains` is a table of
    text with its header first, and so is `benefit`. `pictures` name the study's figures that it shows, if they exist.
    """

    bars: list[Bar]
    ticks: dict[str, float]
    zero: float
    bars_note: str
    map: PageMap | None
    who_gains: str
    gains: list[list[str]]
    advice: list[str]
    benefit: list[list[str]] = field(default_factory=list)
    benefit_note: str = ""
    pictures: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class ShownAnswer:
    """The answer to one policy: its chapter, the answer in words, the verdict with its reason, and its evidence."""

    chapter: ShownChapter
    finding: Finding
    verdict: str
    reason: str
    evidence: str = ""
    brief: Brief | None = None
    distinction: str = ""


@dataclass(kw_only=True)
class StudyPage(Result):
    """All that the report shows of one study.

    `settings` is the whole study, as plain data. `failures` has the cause of each thing that has no answer.
    `scorecard` has the study's rows of scorecard.csv, and `titles` each specification in words.
    """

    name: str
    title: str
    description: str
    simulated: bool
    source: str | None
    settings: dict[str, Any]
    answers: list[ShownAnswer]
    chapters: list[ShownChapter]
    findings: list[Finding]
    failures: dict[str, str]
    scorecard: pd.DataFrame
    titles: dict[str, str] = field(default_factory=dict)

    def chief_exhibits(self) -> list[Shown]:
        """The few that a reader is likely to hand on: the tables for a paper, and each answer's pictures."""
        chapters = [*(answer.chapter for answer in self.answers), *self.chapters]
        tables = [item for chapter in chapters for item in chapter.exhibits if item.in_word]
        pictures = dict.fromkeys(name for answer in self.answers if answer.brief for name in answer.brief.pictures)
        return [*tables, *self.figures(list(pictures))][:MOST_CHIEF]

    def figures(self, names: list[str]) -> list[Shown]:
        """Those of these that it has, in that order."""
        chapters = [*(answer.chapter for answer in self.answers), *self.chapters]
        found = {item.name: item for chapter in chapters for item in chapter.exhibits if item.type == "figure"}
        return [found[name] for name in names if name in found]


@dataclass(kw_only=True)
class Spoken(Result):
    """One policy's answer and verdict, as the terminal prints them."""

    text: str
