"""How a paper prints each exhibit, and what it found. Each paper has a file of these in resources/papers."""

import re
from pathlib import Path
from typing import Self

import yaml
from pydantic import Field

from tiebout.tables.sections import Section

LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
DATA, MONTE_CARLO = "data", "monte_carlo"  # what an exhibit may use, besides what the study names
_ROMAN = {"I": "1", "II": "2", "III": "3", "IV": "4", "V": "5", "VI": "6"}


class Claim(Section):
    """A `finding`, which holds if the whole interval of its `statistic` is `above` and `below` these limits.

    `measure` names the function that computes it.
    """

    finding: str
    statistic: str
    measure: str
    published: float | None = None
    above: float | None = None
    below: float | None = None


class Layout(Section):
    """One table or figure, or the numbers of a section, under the paper's `name` for it. It `uses` those stages alone.

    Its numbers are those of the published exhibits whose names begin with its own, unless it is `from` others. Each of
    its `panels` has one such exhibit. `rows` and `columns` map their keys to the paper's words, where the row * stands
    for any others that a study has, and a | in a heading follows the name of its group. A column's key is a published
    column, or else the name of a cell with {} for the row's key. `beneath` replaces words in that name to find the
    number that goes in parentheses. `public_columns` splits a lone column among several of the public study's.

    The published numbers are multiplied by `scale`, by row or column. `example` has a row, a column and words for the
    cell that best shows how the sources differ, and `differs` says why they do.
    """

    name: str
    title: str
    uses: list[str]
    differs: str
    sources: list[str] = Field([], alias="from")
    panels: dict[str, str] = {}
    rows: dict[str, str] = {}
    columns: dict[str, str] = {}
    beneath: tuple[str, str] | None = None
    public_columns: dict[str, str] = {}
    scale: dict[str, float] = {}
    foot: int = 0
    note: str = ""
    example: tuple[str, str, str] | None = None

    @property
    def stem(self) -> str:
        """Of its files, as in table_4 for Table IV."""
        word, _, number = self.name.partition(" ")
        return f"{word.lower()}_{re.sub(r'[.]', '_', _ROMAN.get(number, number))}"

    @property
    def is_figure(self) -> bool:
        return not self.rows

    def draws_on(self, exhibit: str) -> bool:
        return exhibit in self.sources if self.sources else exhibit.partition(",")[0] == self.name


class Reading(Section):
    """Our reading of one paper. Its `findings` rest on the stages in `findings_use`."""

    topic: str
    edition: str
    question: str
    public_data: str
    findings_use: list[str]
    findings: list[Claim]
    exhibits: list[Layout]

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls.model_validate(yaml.load(path.read_bytes(), LOADER))
