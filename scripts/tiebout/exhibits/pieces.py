"""The pieces of a report."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import pandas as pd

from tiebout.engine.results import Result
from tiebout.exhibits.grid import UNQUOTABLE, WARNED
from tiebout.warnings import ResultWarning, distinct


@dataclass
class Table:
    """A table whose files are called `name`. A `folded` one is closed on the page until the reader opens it.

    `data` goes to CSV in full. `shown`, if given, is the text that the page and LaTeX print instead, and its last
    `foot` rows stand under a rule. The `note` is a journal's, of at most three sentences, and `reading` is further help
    that only the page gives. The numbers under the `marked` headings carry a mark if there are warnings.
    One that a paper would print is also written `in_word`.
    """

    name: str
    title: str
    data: pd.DataFrame
    note: str = ""
    shown: pd.DataFrame | None = None
    warnings: list[ResultWarning] = field(default_factory=list)
    folded: bool = False
    foot: int = 0
    reading: str = ""
    marked: tuple[str, ...] = ()
    in_word: bool = False


@dataclass
class Plot:
    """A figure whose files are called `name`, with the words that go around it.

    `draw` makes the Matplotlib figure. It is a `partial` of a function and all that the figure shows, so that a figure
    is drawn again only when those change.
    """

    name: str
    title: str
    draw: Callable[[], Any]
    note: str = ""
    warnings: list[ResultWarning] = field(default_factory=list)


@dataclass
class Finding:
    """A result in a sentence or two, with the warnings that must be read beside it."""

    text: str
    warnings: list[ResultWarning] = field(default_factory=list)


class Part(IntEnum):
    """Chapters are in this order, and then in the order of the families."""

    DATA = 1
    ESTIMATES = 2
    SCENARIOS = 3
    CHECKS = 4


@dataclass
class Chapter:
    """A section of the report: its opening `text`, its tables and figures, and what they show.

    One that gives a `scenario`'s value names it, so that the report can withhold a number that is unusable.
    """

    title: str
    text: str
    exhibits: list[Table | Plot] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    part: Part = Part.ESTIMATES
    scenario: str | None = None


def mark_of(warnings: Iterable[ResultWarning], subject: object = None) -> str:
    """The mark for a number with these warnings, or with those of them that concern a `subject`."""
    severities = {warning.severity for warning in warnings if subject in (None, warning.subject)}
    return UNQUOTABLE if "grave" in severities else WARNED if "serious" in severities else ""


def warnings_by_specification(results: Mapping[str, Result]) -> list[ResultWarning]:
    """Each warning once. One that concerns only some of the specifications begins with their names."""
    owners: dict[str, list[str]] = {}
    for name, result in results.items():
        for warning in distinct(result.warnings):
            owners.setdefault(warning.text, []).append(name)
    warnings = []
    for warning in distinct(item for result in results.values() for item in result.warnings):
        names = owners[warning.text]
        if len(names) == len(results):
            warnings.append(warning)
        else:
            warnings.append(replace(warning, text=f"[{', '.join(names)}] {warning.text}"))
    return warnings


def stacked(tables: Mapping[str, pd.DataFrame | None], label: str = "specification") -> pd.DataFrame:
    """One table from several, with a first column that says which."""
    parts = {name: table for name, table in tables.items() if table is not None and len(table)}
    if not parts:
        return pd.DataFrame(columns=[label])
    return pd.concat(parts, names=[label]).reset_index(level=0).reset_index(drop=True)
