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
CLOSE = 0.05  # on the original data, a value with no published standard error passes within this share of itself
WHOLE = "It has no single number to compare, so set it beside the paper's."


class Cell(NamedTuple):
    """One published number, and ours."""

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
    def _is_original(self) -> bool:
        return bool(self.study.replicates) and not self.study.simulated

    def _exhibits(self) -> Iterator[tuple[Paper, Exhibit]]:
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
        return "replicated" if self._is_original else "compared"

    def kinds_of(self, name: str) -> list[str]:
        """The kinds of the rows that one of our tables or figures answers."""
        answered = [exhibit for _, exhibit in self._exhibits() if Path(exhibit.output).stem == name]
        return sorted({self._kind(kind) for exhibit in answered for kind in (exhibit.kind, *exhibit.kinds.values())})

    def rows(self, items: list[Table | Plot]) -> pd.DataFrame:
        rows, outputs = [], {(isinstance(item, Table), item.name): item for item in items}
        for paper, exhibit in self._exhibits():
            output, notes = outputs.get((exhibit.output.endswith(".csv"), Path(exhibit.output).stem)), [exhibit.note]
            base = {"paper": paper.paper, "exhibit": exhibit.exhibit, "study": self.study.name, "rule": "exhibits"}
            base |= {"output": f"{self.study.name}/{exhibit.output}" if output else "", "verdict": "none"}
            if not self._is_original:
                notes.append(exhibit.stand_in)
            if output is None:
                notes.append("The study does not make this output: a stage failed, or it needs another table.")
            if not exhibit.rows:
                whole = {"quantity": "whole exhibit", "kind": self._kind(exhibit.kind) if output else "needs_data"}
                rows.append(
                    base | whole | {"note": _joined(*notes, WHOLE if output and not exhibit.stand_in_only else "")}
                )
            for cell in self._cells(paper, exhibit, output):
                row, reasons = self._judged(exhibit, cell)
                if output and np.isnan(cell.ours):
                    reasons.append("We have no value here, for the reason under our table.")
                rows.append(base | row | {"note": _joined(*notes, *reasons, *_grave_warnings(output, cell))})
        return pd.DataFrame(rows, columns=COLUMNS)

    def _cells(self, paper: Paper, exhibit: Exhibit, output: Table | Plot | None) -> Iterator[Cell]:
        table, errors = _by_label(output.data) if isinstance(output, Table) else pd.DataFrame(), exhibit.std_errors()

        def named(text: str) -> str:
            for artificial, real in paper.places.items() if self._is_original else ():
                text = text.replace(artificial, real)
            return text

        for key, values in exhibit.rows.items():
            label = named(key)
            found = table.loc[label] if label in table.index else pd.Series(dtype=float)
            for heading, value in zip(exhibit.columns, values):
                if value is None:
                    continue
                column, factor = named(heading), exhibit.factors.get(key, exhibit.factors.get(heading, 1.0))
                if isinstance(factor, str):
                    factor = self.factors.get(factor, 1.0 if self.study.replicates else np.nan)
                ours, error, tolerance = (factor * found.get(column + end, np.nan) for end in ("", "_se", "_tolerance"))
                status = found.get(f"{column}_status", "ok")
                yield Cell(label, column, value, errors.loc[key, heading], ours, abs(error), abs(tolerance), status)

    def _judged(self, exhibit: Exhibit, cell: Cell) -> tuple[dict[str, Any], list[str]]:
        kind = self._kind(exhibit.kinds.get(cell.label) or exhibit.kinds.get(cell.column) or exhibit.kind)
        row: dict[str, Any] = {"quantity": f"{cell.label} [{cell.column}]", "kind": kind}
        row |= {name: getattr(cell, name) for name in ("published", "ours", "published_se", "our_se")}
        if cell.status == "fixed":
            return row | {"kind": "compared"}, ["It is fixed, and not estimated."]
        reasons = [f"Our estimate's status is {cell.status}."] if cell.status in _DOUBTFUL else []
        if kind == "compared":
            return row, reasons
        if self._is_original:
            tolerance = cell.published_se if cell.published_se > 0 else CLOSE * abs(cell.published)
        else:
            tolerance = cell.own_tolerance if kind == "replicated" else STANDARD_ERRORS * cell.our_se
        row["tolerance"] = tolerance
        if not abs(cell.ours - cell.published) <= tolerance or cell.status == "not_converged":
            return row | {"verdict": "fail"}, reasons
        # A worked number or a simulation's mean tests no hypothesis, and its tolerance does not come from our run.
        if kind == "recovered" or self._is_original:
            reasons += _too_wide(cell, tolerance, exhibit.rejects.get(cell.label))
        return row | {"verdict": "none" if reasons else "pass"}, reasons


_DOUBTFUL = ("weak", "at_bound", "not_converged")


def _too_wide(cell: Cell, tolerance: float, rejected: float | None) -> Iterator[str]:
    """The band is tried around both the published value and ours."""
    for value, words in ((0.0, "zero"), (rejected, f"{rejected:g}, which the paper rejects" if rejected else "")):
        if value is not None and min(abs(cell.published - value), abs(cell.ours - value)) <= tolerance:
            yield f"The band also holds {words}, so it earns no pass."


def _grave_warnings(output: Table | Plot | None, cell: Cell) -> Iterator[str]:
    """Those of our table that concern this number. One that begins with names concerns those specifications alone."""
    if not isinstance(output, Table):
        return
    labels = set(output.data.iloc[:, 0].astype(str))
    for warning in output.warnings:
        owners = re.match(r"\[(.*?)\] ", warning.text)
        names = {cell.label.partition(":")[0], cell.column, cell.column.rpartition("_")[0]}
        ours = not owners or bool(names & set(owners[1].split(", ")))
        if warning.is_grave and ours and (warning.subject == cell.label or warning.subject not in labels):
            yield f"Warning: {warning.text}"


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _by_label(table: pd.DataFrame) -> pd.DataFrame:
    """A table with a row for each supply elasticity is labelled as in 'Study area, 2'."""
    if "supply_elasticity" not in table:
        return table.set_index(table.iloc[:, 0].astype(str))
    labels = table.drop(columns="supply_elasticity").iloc[:, 0].astype(str)
    return table.set_index(labels + ", " + table["supply_elasticity"].map("{:g}".format))
