"""Set our numbers beside the papers'. A row passes only if it could have failed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tiebout.exhibits.pieces import Plot, Table
from tiebout.models.common.published import Exhibit, Kind, Paper, Published
from tiebout.models.common.settings import Study
from tiebout.numerics.arrays import Values

COLUMNS = [
    *("paper", "exhibit", "quantity", "published", "ours", "tolerance", "kind", "verdict"),
    *("study", "rule", "output", "note", "published_se", "our_se"),
]
STANDARD_ERRORS = 3.0  # a recovered value passes within this many of our standard errors
# On the original data, a value with no published standard error passes within this share of itself.
RELATIVE_TOLERANCE = 0.05
NO_SINGLE_NUMBER = "It has no single number to compare, so set it beside the paper's."
_DOUBTFUL = ("weak", "at_bound", "not_converged")


class Cell(NamedTuple):
    """One published number and ours, each with its standard error. `own_tolerance` is any that our table gives."""

    label: str
    column: str
    published: float
    published_se: float
    ours: float
    our_se: float
    own_tolerance: float
    status: str


@dataclass(frozen=True)
class Scorecard:
    """The rows of one study: a paper's stand-in, or a study that `replicates` a paper from tables of the user's."""

    published: Published
    study: Study
    factors: Values = field(default_factory=dict)

    @property
    def _has_original_data(self) -> bool:
        return bool(self.study.replicates) and not self.study.simulated

    def _exhibits(self) -> Iterator[tuple[Paper, Exhibit]]:
        """Yield each published exhibit that this study answers, with its paper."""
        study = self.study
        for stem, paper in self.published.papers.items():
            for exhibit in paper.exhibits:
                if study.replicates:
                    if stem == study.replicates and exhibit.kind != "replicated" and not exhibit.stand_in_only:
                        yield paper, exhibit
                # Real data are never scored against a simulation's generating values, whatever the study is called.
                elif study.simulated and (exhibit.study or paper.study) == study.name:
                    yield paper, exhibit

    def _kind(self, stated: Kind) -> Kind:
        if not self.study.replicates:
            return stated
        return "replicated" if self._has_original_data else "compared"

    def kinds_of(self, name: str) -> list[str]:
        """The kinds of the rows that one of our tables or figures answers."""
        answered = [exhibit for _, exhibit in self._exhibits() if Path(exhibit.output).stem == name]
        return sorted({self._kind(kind) for exhibit in answered for kind in (exhibit.kind, *exhibit.kinds.values())})

    def rows(self, items: list[Table | Plot]) -> pd.DataFrame:
        """Score the study's tables and figures, with a row for each published number, or exhibit that has none.

        docs/replication.md, "Kinds of row", gives the rules.
        """
        outputs = {(isinstance(item, Table), item.name): item for item in items}
        rows: list[dict[str, Any]] = []
        for paper, exhibit in self._exhibits():
            is_table = exhibit.output.endswith(".csv")
            output = outputs.get((is_table, Path(exhibit.output).stem))
            rows += self._exhibit_rows(paper, exhibit, output)
        return pd.DataFrame(rows, columns=COLUMNS)

    def _exhibit_rows(self, paper: Paper, exhibit: Exhibit, output: Table | Plot | None) -> Iterator[dict[str, Any]]:
        base = {
            "paper": paper.paper,
            "exhibit": exhibit.exhibit,
            "study": self.study.name,
            "rule": "exhibits",
            "output": f"{self.study.name}/{exhibit.output}" if output else "",
            "verdict": "none",
        }
        notes = [exhibit.note]
        if not self._has_original_data:
            notes.append(exhibit.stand_in)
        if output is None:
            notes.append("The study does not make this output: a stage failed, or it needs another table.")
        if not exhibit.rows:
            kind = self._kind(exhibit.kind) if output else "needs_data"
            advice = NO_SINGLE_NUMBER if output and not exhibit.stand_in_only else ""
            yield base | {"quantity": "whole exhibit", "kind": kind, "note": _joined(*notes, advice)}
        for cell in self._cells(paper, exhibit, output):
            row, reasons = self._judged(exhibit, cell)
            if output and np.isnan(cell.ours):
                reasons.append("We have no value here, for the reason under our table.")
            yield base | row | {"note": _joined(*notes, *reasons, *_grave_warnings(output, cell))}

    def _cells(self, paper: Paper, exhibit: Exhibit, output: Table | Plot | None) -> Iterator[Cell]:
        """Pair each number that the exhibit prints with ours, converted to the paper's units."""
        table = _by_label(output.data) if isinstance(output, Table) else pd.DataFrame()
        errors = exhibit.std_errors()

        real_names = paper.places if self._has_original_data else {}

        def named(text: str) -> str:
            for artificial, real in real_names.items():
                text = text.replace(artificial, real)
            return text

        for key, values in exhibit.rows.items():
            label = named(key)
            found = table.loc[label] if label in table.index else pd.Series(dtype=float)
            for heading, value in zip(exhibit.columns, values):
                if value is None:
                    continue
                column = named(heading)
                factor = exhibit.factors.get(key, exhibit.factors.get(heading, 1.0))
                if isinstance(factor, str):
                    factor = self.factors.get(factor, 1.0 if self.study.replicates else np.nan)
                yield Cell(
                    label=label,
                    column=column,
                    published=value,
                    published_se=errors.loc[key, heading],
                    ours=factor * found.get(column, np.nan),
                    our_se=abs(factor * found.get(f"{column}_se", np.nan)),
                    own_tolerance=abs(factor * found.get(f"{column}_tolerance", np.nan)),
                    status=found.get(f"{column}_status", "ok"),
                )

    def _judged(self, exhibit: Exhibit, cell: Cell) -> tuple[dict[str, Any], list[str]]:
        """A cell's row, with its tolerance and verdict if it has them, and the reasons that deny it a pass."""
        kind = self._kind(exhibit.kinds.get(cell.label) or exhibit.kinds.get(cell.column) or exhibit.kind)
        row: dict[str, Any] = {"quantity": f"{cell.label} [{cell.column}]", "kind": kind}
        row |= {name: getattr(cell, name) for name in ("published", "ours", "published_se", "our_se")}
        if cell.status == "fixed":
            return row | {"kind": "compared"}, ["It is fixed, and not estimated."]
        reasons = [f"Our estimate's status is {cell.status}."] if cell.status in _DOUBTFUL else []
        if kind == "compared":
            return row, reasons
        if self._has_original_data:
            tolerance = cell.published_se if cell.published_se > 0 else RELATIVE_TOLERANCE * abs(cell.published)
        else:
            tolerance = cell.own_tolerance if kind == "replicated" else STANDARD_ERRORS * cell.our_se
        row["tolerance"] = tolerance
        # Written with `not`, so that a missing value fails.
        if not abs(cell.ours - cell.published) <= tolerance or cell.status == "not_converged":
            return row | {"verdict": "fail"}, reasons
        # A worked number or a simulation's mean tests no hypothesis, and its tolerance does not come from our run.
        if kind == "recovered" or self._has_original_data:
            reasons += _too_wide(cell, tolerance, exhibit.rejects.get(cell.label))
        return row | {"verdict": "none" if reasons else "pass"}, reasons


def _too_wide(cell: Cell, tolerance: float, rejected: float | None) -> Iterator[str]:
    """Say if zero, or the value that the paper `rejected`, is within the tolerance of the published value or ours."""
    nulls = [(0.0, "zero")]
    if rejected is not None:
        nulls.append((rejected, f"{rejected:g}, which the paper rejects"))
    for value, words in nulls:
        if min(abs(cell.published - value), abs(cell.ours - value)) <= tolerance:
            yield f"The band also holds {words}, so it earns no pass."


def _grave_warnings(output: Table | Plot | None, cell: Cell) -> Iterator[str]:
    """Our table's grave warnings on this number. One that begins with names concerns those specifications alone."""
    if not isinstance(output, Table):
        return
    labels = set(output.data.iloc[:, 0].astype(str))
    for warning in output.warnings:
        owners = re.match(r"\[(.*?)\] ", warning.text)
        names = {cell.label.partition(":")[0], cell.column, cell.column.rpartition("_")[0]}
        about_specification = not owners or bool(names & set(owners[1].split(", ")))
        about_row = warning.subject == cell.label or warning.subject not in labels
        if warning.is_grave and about_specification and about_row:
            yield f"Warning: {warning.text}"


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _by_label(table: pd.DataFrame) -> pd.DataFrame:
    """Index a table by its first column, and by any supply elasticity too, as in 'Study area, 2'."""
    if "supply_elasticity" not in table:
        return table.set_index(table.iloc[:, 0].astype(str))
    labels = table.drop(columns="supply_elasticity").iloc[:, 0].astype(str)
    return table.set_index(labels + ", " + table["supply_elasticity"].map("{:g}".format))
