"""Set our numbers beside the papers'."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tiebout.arrays import Values
from tiebout.published import Exhibit, Published

COLUMNS = [
    "paper",
    "exhibit",
    "quantity",
    "published",
    "ours",
    "tolerance",
    "kind",
    "verdict",
    "study",
    "rule",
    "output",
    "note",
]
STANDARD_ERRORS = 3.0  # a recovered value passes within this many of our standard errors


def exhibits_of(published: Published, study: str) -> Iterator[tuple[str, Exhibit]]:
    for paper in published.papers.values():
        yield from ((paper.paper, exhibit) for exhibit in paper.exhibits if (exhibit.study or paper.study) == study)


def kinds_of(published: Published, study: str, name: str) -> list[str]:
    """The kinds of the scorecard rows that one of our tables or figures answers."""
    answered = [exhibit for _, exhibit in exhibits_of(published, study) if Path(exhibit.output).stem == name]
    return sorted({kind for exhibit in answered for kind in (exhibit.kind, *exhibit.kinds.values())})


def score(
    published: Published, study: str, outputs: Mapping[str, pd.DataFrame | None], factors: Values
) -> pd.DataFrame:
    """The rows for one study. `outputs` has our tables by name, and None for each figure."""
    rows = []
    for paper, exhibit in exhibits_of(published, study):
        base = {"paper": paper, "exhibit": exhibit.exhibit, "kind": exhibit.kind, "verdict": "none", "study": study}
        base |= {"note": exhibit.note, "quantity": "whole exhibit"}
        name = Path(exhibit.output).stem
        if exhibit.output:
            base |= {"rule": "exhibits", "output": f"{study}/{exhibit.output}"}
            if name not in outputs:
                base |= {"note": "The study, as edited, does not make this output.", "output": ""}
        if not exhibit.rows:
            rows.append(base)
        ours = outputs.get(name)
        ours = pd.DataFrame() if ours is None else _by_label(ours)
        for label, values in exhibit.rows.items():
            for column, value in zip(exhibit.columns, values):
                if value is not None:
                    found = ours.loc[label] if label in ours.index else pd.Series(dtype=float)
                    rows.append(base | _judged(exhibit, label, column, value, found, factors))
    return pd.DataFrame(rows, columns=COLUMNS)


def _by_label(table: pd.DataFrame) -> pd.DataFrame:
    """A table with a row for each supply elasticity is labelled as in 'Study area, 2'."""
    if "supply_elasticity" not in table:
        return table.set_index(table.iloc[:, 0].astype(str))
    labels = table.drop(columns="supply_elasticity").iloc[:, 0].astype(str)
    return table.set_index(labels + ", " + table["supply_elasticity"].map("{:g}".format))


def _judged(
    exhibit: Exhibit, label: str, column: str, value: float, found: pd.Series, factors: Values
) -> dict[str, Any]:
    kind = exhibit.kinds.get(label) or exhibit.kinds.get(column) or exhibit.kind
    factor = exhibit.factors.get(label, exhibit.factors.get(column, 1.0))
    factor = factors.get(factor, np.nan) if isinstance(factor, str) else factor
    ours, status = factor * found.get(column, np.nan), found.get(f"{column}_status", "ok")
    row = {"quantity": f"{label} [{column}]", "published": value, "ours": ours, "kind": kind}
    if kind == "compared" or status == "fixed":
        return row | {"kind": "compared"}
    tolerance = found.get(f"{column}_tolerance", STANDARD_ERRORS * found.get(f"{column}_se", np.nan)) * abs(factor)
    passed = abs(ours - value) <= tolerance and status != "not_converged"
    # A weak estimate's tolerance is so wide that passing would mean nothing.
    row |= {"tolerance": tolerance, "verdict": "fail" if not passed else "pass" if status == "ok" else "none"}
    return row if status == "ok" else row | {"note": f"{exhibit.note} Our estimate's status is {status}.".strip()}
