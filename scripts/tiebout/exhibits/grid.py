"""A table as text, laid out in the same way for a page and for LaTeX."""

import re
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

import pandas as pd

WEAK, AT_BOUND, WARNED, UNQUOTABLE = "\N{DAGGER}\N{DOUBLE DAGGER}\N{SECTION SIGN}\N{PILCROW SIGN}"
MARKS = {
    WEAK: "weakly identified",
    AT_BOUND: "at a bound of the search",
    WARNED: "has a warning in the appendix",
    UNQUOTABLE: "should not be quoted, for a reason in the appendix",
}
FIXED = "fixed"  # stands in place of a standard error
SUBSCRIPT = re.compile(r"_\{([^{}]*)\}")  # as the papers' symbols are written
_NUMBER = re.compile(
    rf"[(\[]?\N{{MINUS SIGN}}?\d[\d,]*(?P<tail>(\.\d+)?(e[-+]\d+)?%?[)\]]?)(?P<marks>[{''.join(MARKS)}]*)"
)


class Cell(NamedTuple):
    """`marks` hang after the `text`. `padding` is the unseen text that brings its decimal point into line."""

    text: str
    marks: str = ""
    padding: str = ""


@dataclass(frozen=True)
class Grid:
    """`left` says which columns are words, and `groups` has the heading, if any, that each shares with its neighbours.

    A row with one cell heads a panel. The last `foot` rows, such as the count of observations, stand under a rule.
    With `symbols`, the text is our own, and _{x} is a subscript.
    """

    columns: list[str]
    rows: list[list[str]]
    left: list[bool]
    groups: list[str] = field(default_factory=list)
    foot: int = 0
    symbols: bool = False

    @classmethod
    def of(cls, shown: pd.DataFrame, foot: int = 0) -> "Grid":
        """The first column is aligned left, and so is any that holds mostly words."""
        rows = [list(map(str, row)) for row in shown.to_numpy().tolist()]
        words = [sum(cell[:1].isalpha() and cell != FIXED for cell in column) for column in zip(*rows)]
        left = [number == 0 or 2 * count > len(rows) for number, count in enumerate(words or [0] * shown.shape[1])]
        return cls(list(map(str, shown.columns)), rows, left, foot=foot)

    def spans(self) -> list[tuple[str, int]]:
        """Each group's heading and its count of columns, or nothing if there are no groups."""
        return [(text, len(list(run))) for text, run in groupby(self.groups)] if any(self.groups) else []

    def is_beneath(self, row: list[str]) -> bool:
        """Whether the row has the standard errors of the one above."""
        return any(row) and not row[0] and all(cell in ("", FIXED) or cell[0] in "([" for cell in row)

    @cached_property
    def cells(self) -> list[list[Cell]]:
        """The rows, with the numbers of each column padded to one length after the point."""
        matches = [
            [None if left else _NUMBER.fullmatch(cell) for cell, left in zip(row, self.left)] for row in self.rows
        ]
        tails: list[list[str]] = [[] for _ in self.columns]
        for row in matches:
            for column, match in zip(tails, row):
                column.append(match["tail"] if match else "")
        longest = [_longest(column) for column in tails]
        return [
            [
                Cell(text.removesuffix(match["marks"]), match["marks"], _lacking(match["tail"], most))
                if match
                else Cell(text, padding=_lacking(".00", most) if text in (FIXED, "\N{EN DASH}") else "")
                for text, match, most in zip(row, found, longest)
            ]
            for row, found in zip(self.rows, matches)
        ]

    def legend(self, title: str = "") -> str:
        """One sentence that explains the marks which the numbers or the `title` carry."""
        used = {mark for row in self.cells for cell in row for mark in cell.marks}
        labels = [cell for row in self.rows for cell in row[:2]] if self.symbols else []
        used |= {text[-1:] for text in (title, *self.columns, *labels)}
        text = "; ".join(f"{mark}\N{NO-BREAK SPACE}{meaning}" for mark, meaning in MARKS.items() if mark in used)
        return f"{text}." if text else ""


def _longest(tails: list[str]) -> str:
    """A tail with as many of each kind of character as any has."""
    zeroed = [re.sub(r"[\de+-]", "0", tail).replace("]", ")") for tail in set(tails)]
    return "".join(kind * max((tail.count(kind) for tail in zeroed), default=0) for kind in ".0%)")


@lru_cache(1024)
def _lacking(tail: str, longest: str) -> str:
    own = _longest([tail])
    return "".join(kind * (longest.count(kind) - own.count(kind)) for kind in ".0%)")
