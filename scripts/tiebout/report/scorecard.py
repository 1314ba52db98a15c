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
from tiebout.warnings import ResultWarning

COLUMNS = [
    *("paper", "exhibit", "quantity", "published", "ours", "tolerance", "kind", "verdict"),
    *("study", "rule", "output", "note", "published_se", "our_se"),
]
STANDARD_ERRORS = 3.0  # a recovered value passes within this many of our standard errors
# On the original data, a value with no published standard error passes within this share of itself, or of its
# variable's standard deviation if that is less.
RELATIVE_TOLERANCE = 0.05
NO_SINGLE_NUMBER = "It has no single number to compare, so set it beside the paper's."
LACKING = "The study has no such specification, scenario or column."
_DISTRICT = r"( Unified)?( School District)?$"  # the papers leave these words out
_DOUBTFUL = ("weak", "at_bound", "not_converged")


class Cell(NamedTuple):
    """One published number and ours, each with its standard error. `own_tolerance` is any that our table gives.

    `row` and `heading` are the published file's names for it, and `label` and `column` those of our table, which
    `has_place` for it or not. `warnings` are that table's on this number.
    """

    row: str
    heading: str
    label: str
    column: str
    published: float
    published_se: float
    ours: float
    our_se: float
    own_tolerance: float
    status: str
    has_place: bool
    warnings: list[ResultWarning]


@dataclass(frozen=True)
class Scorecard:
    """The rows of one study: a paper's stand-in, its study of public data, or a user's that `replicates` it."""

    published: Published
    study: Study
    factors: Values = field(default_factory=dict)

    @property
    def _has_original_data(self) -> bool:
        return bool(self.study.replicates) and not self.study.simulated

    def _is_public(self, paper: Paper) -> bool:
        return self.study.name == paper.public and not (self.study.replicates or self.study.simulated)

    def exhibits(self) -> Iterator[tuple[Paper, Exhibit]]:
        """Yield each published exhibit that this study answers, with its paper."""
        study = self.study
        for stem, paper in self.published.papers.items():
            for exhibit in paper.exhibits:
                if study.replicates == stem or self._is_public(paper):
                    if exhibit.kind != "replicated" and not exhibit.stand_in_only:
                        yield paper, exhibit
                # Real data are never scored against a simulation's generating values, whatever the study is called.
                elif study.simulated and not study.replicates and (exhibit.study or paper.study) == study.name:
                    yield paper, exhibit

    def kind(self, paper: Paper, stated: Kind) -> Kind:
        """What this study makes of an exhibit whose kind for the stand-in is as `stated`."""
        if stated == "needs_data" or not (self.study.replicates or self._is_public(paper)):
            return stated
        return "public_data" if self._is_public(paper) else "replicated" if self._has_original_data else "compared"

    def kinds_of(self, name: str) -> list[str]:
        """The kinds of the rows that one of our tables or figures answers."""
        answered = [(paper, exhibit) for paper, exhibit in self.exhibits() if Path(exhibit.output).stem == name]
        return sorted(
            {self.kind(paper, kind) for paper, item in answered for kind in (item.kind, *item.kinds.values())}
        )

    def rows(self, items: list[Table | Plot]) -> pd.DataFrame:
        """Score the study's tables and figures, with a row for each published number, or exhibit that has none.

        docs/replication.md, "Kinds of row", gives the rules.
        """
        rows = [
            row for paper, item in self.exhibits() for row in self.exhibit_rows(paper, item, output_for(item, items))
        ]
        return pd.DataFrame(rows, columns=COLUMNS)

    def exhibit_rows(self, paper: Paper, exhibit: Exhibit, output: Table | Plot | None) -> Iterator[dict[str, Any]]:
        base = {
            "paper": paper.paper,
            "exhibit": exhibit.exhibit,
            "study": self.study.name,
            "rule": "exhibits",
            "output": f"{self.study.name}/{exhibit.output}" if output else "",
            "verdict": "none",
        }
        notes = [exhibit.note, exhibit.stand_in if self.study.simulated else ""]
        if output is None and exhibit.output:
            notes.append("The study does not make this output: a stage failed, or it needs another table.")
        if not exhibit.rows:
            kind = self.kind(paper, exhibit.kind) if output else "needs_data"
            advice = exhibit.needs if output is None else "" if exhibit.stand_in_only else NO_SINGLE_NUMBER
            yield base | {"quantity": "whole exhibit", "kind": kind, "note": _joined(*notes, advice)}
        for cell in self.cells(paper, exhibit, output):
            if not np.isnan(cell.published):
                row, reasons = self.judged(paper, exhibit, cell)
                grave = [f"Warning: {warning.text}" for warning in cell.warnings if warning.is_grave]
                yield base | row | {"note": _joined(*notes, *reasons, *grave)}

    def cells(self, paper: Paper, exhibit: Exhibit, output: Table | Plot | None) -> Iterator[Cell]:
        """Pair each number that the exhibit prints with ours, converted to the paper's units."""
        table = _by_label(output.data, exhibit) if isinstance(output, Table) else pd.DataFrame()
        errors = exhibit.std_errors()
        renamed = (
            {} if self.study.simulated else paper.places | (exhibit.public_aliases if self._is_public(paper) else {})
        )

        def named(text: str) -> str:
            for theirs, ours in renamed.items():
                text = text.replace(theirs, ours)
            return text

        rows = dict(exhibit.rows)
        if exhibit.open_rows:
            rows |= {label: [np.nan] * len(exhibit.columns) for label in table.index if label not in rows}
        for key, values in rows.items():
            label = named(exhibit.aliases.get(key, key))
            found = table.loc[label] if label in table.index else pd.Series(dtype=float)
            for heading, value in zip(exhibit.columns, values):
                if value is None:
                    continue
                column = named(exhibit.aliases.get(heading, heading))
                factor = exhibit.factors.get(key, exhibit.factors.get(heading, 1.0))
                if isinstance(factor, str):  # only a stand-in has any
                    factor = self.factors.get(factor, np.nan if self.study.name == paper.study else 1.0)
                yield Cell(
                    row=key,
                    heading=heading,
                    label=named(key),
                    column=named(heading),
                    published=value,
                    published_se=errors[heading].get(key, np.nan),
                    ours=factor * found.get(column, np.nan),
                    our_se=abs(factor * found.get(f"{column}_se", np.nan)),
                    own_tolerance=abs(factor * found.get(f"{column}_tolerance", np.nan)),
                    status=found.get(f"{column}_status", "ok"),
                    has_place=column in found.index,
                    warnings=_warnings_on(output, label, column),
                )

    def judged(self, paper: Paper, exhibit: Exhibit, cell: Cell) -> tuple[dict[str, Any], list[str]]:
        """A cell's row, with its tolerance and verdict if it has them, and the reasons that deny it a pass."""
        stated = exhibit.kinds.get(cell.row) or exhibit.kinds.get(cell.heading) or exhibit.kind
        kind = self.kind(paper, stated)
        row: dict[str, Any] = {"quantity": f"{cell.label} [{cell.column}]", "kind": kind}
        row |= {name: getattr(cell, name) for name in ("published", "ours", "published_se", "our_se")}
        # A stand-in has all that its own truth needs, and a specification that the study defines has no excuse.
        is_owed = (kind == stated and kind in ("recovered", "replicated")) or cell.column in self.study.specifications
        if not cell.has_place and not (is_owed and kind in ("recovered", "replicated")):
            return row | {"kind": "needs_data"}, [exhibit.needs or LACKING]
        if cell.status == "fixed":
            return row | {"kind": "public_data" if kind == "public_data" else "compared"}, [
                "It is fixed, and not estimated."
            ]
        reasons = [f"Our estimate's status is {cell.status}."] if cell.status in _DOUBTFUL else []
        if cell.has_place and np.isnan(cell.ours):
            reasons.append("We have no value here, for the reason under our table.")
        if kind in ("compared", "public_data"):
            return row, reasons
        if self._has_original_data:
            tolerance = cell.published_se if cell.published_se > 0 else _tolerance_without_error(exhibit, cell)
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


def output_for(exhibit: Exhibit, items: list[Table | Plot]) -> Table | Plot | None:
    """The one of a study's tables and figures that answers an exhibit."""
    kind = Table if exhibit.output.endswith(".csv") else Plot
    return next((item for item in items if isinstance(item, kind) and item.name == Path(exhibit.output).stem), None)


def _tolerance_without_error(exhibit: Exhibit, cell: Cell) -> float:
    """A variable such as the year built has no natural zero, so its spread is the measure of a miss."""
    spread = dict(zip(exhibit.columns, exhibit.rows[cell.row])).get("sd") or np.inf
    return RELATIVE_TOLERANCE * min(abs(cell.published), spread)


def _too_wide(cell: Cell, tolerance: float, rejected: float | None) -> Iterator[str]:
    """Say if zero, or the value that the paper `rejected`, is within the tolerance of the published value or ours."""
    nulls = [(0.0, "zero")]
    if rejected is not None:
        nulls.append((rejected, f"{rejected:g}, which the paper rejects"))
    for value, words in nulls:
        if min(abs(cell.published - value), abs(cell.ours - value)) <= tolerance:
            yield f"The band also holds {words}, so it earns no pass."


def _warnings_on(output: Table | Plot | None, label: str, column: str) -> list[ResultWarning]:
    """Our table's warnings on one number. One that begins with names concerns those specifications alone."""
    if not isinstance(output, Table):
        return []
    labels, names = (
        set(output.data.iloc[:, 0].astype(str)),
        {label.partition(":")[0], column, column.rpartition("_")[0]},
    )
    found = []
    for warning in output.warnings:
        owners = re.match(r"\[(.*?)\] ", warning.text)
        about_specification = not owners or bool(names & set(owners[1].split(", ")))
        if about_specification and (warning.subject == label or warning.subject not in labels):
            found.append(warning)
    return found


def _joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _by_label(table: pd.DataFrame, exhibit: Exhibit) -> pd.DataFrame:
    """Index a table by its first column, and by any supply elasticity too, as in 'Study area, 2'."""
    if exhibit.label:
        table = table.assign(
            **{
                name: column.str.replace(_DISTRICT, "", regex=True)
                for name, column in table.select_dtypes("str").items()
            }
        )
        return table[(table[list(exhibit.where)] == pd.Series(exhibit.where)).all(axis=1)].set_index(exhibit.label)
    if "supply_elasticity" not in table:
        return table.set_index(table.iloc[:, 0].astype(str))
    labels = table.drop(columns="supply_elasticity").iloc[:, 0].astype(str)
    return table.set_index(labels + ", " + table["supply_elasticity"].map("{:g}".format))
