"""A table's derived columns."""

import math
from collections.abc import Collection

import numpy as np
import pandas as pd
import yaml

from tiebout.errors import InputError, suggestion
from tiebout.tables.columns import at
from tiebout.tables.formulas.expressions import Expression
from tiebout.tables.reading.codes import bounds_column
from tiebout.tables.reading.evaluation import Evaluation
from tiebout.tables.reading.times import days_column
from tiebout.tables.settings import TableFile
from tiebout.warnings import Notes


def require_inputs(frame: pd.DataFrame, source: TableFile, identifiers: Collection[str]) -> None:
    """Refuse a table's own `derive` if it names a column that the table lacks, or builds one code from others."""
    derived: list[str] = []
    for name, expression in source.derive.items():
        columns = [column for column in Expression.of(expression).columns() if column not in derived]
        for column in columns:
            if column not in frame:
                raise InputError(
                    f"{at(frame)}: no column '{column}', which derive names. {suggestion(column, frame.columns)} "
                    f"If the communities get '{column}' from another table, move derive: {{{name}: {expression}}} "
                    "to the top level of the study, where it is computed after pooling."
                )
            if name in identifiers and len(columns) > 1 and _is_code(frame, column):
                remedy = _how_to_join(source, name, sorted(columns, key=expression.find))
                raise InputError(f"{at(frame)}: '{column}' is a code, which derive cannot use as a number. {remedy}")
        derived.append(name)


def _is_code(frame: pd.DataFrame, column: str) -> bool:
    """Whether a column is all digits, and was kept as text for its name or its leading zeros."""
    values = frame[column]
    return not pd.api.types.is_numeric_dtype(values) and bool(values.dropna().str.isdecimal().all())


def _how_to_join(source: TableFile, name: str, pieces: list[str]) -> str:
    """The line that joins the code `name` from its pieces, and keeps the study's other `columns`."""
    columns = source.columns | {name: [header for piece in pieces for header in source.headers_of(piece)]}
    line = yaml.safe_dump(columns, default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf)
    return f"To join codes, remove {name} from derive, and write columns: {line.strip()}"


def with_derived(
    frame: pd.DataFrame, expressions: dict[str, str], notes: Notes, date_order: str | None = None
) -> pd.DataFrame:
    """Add a column for each expression, in order, so that one may use another. What comes from a bound is a bound.

    `attrs["blank_inputs"]` names the columns whose empty cells left a derived one empty.
    """
    for name, text in expressions.items():
        expression = Expression.of(text)
        with np.errstate(all="ignore"):
            values, blank = Evaluation(frame, date_order, notes).value(expression.tree)
        column = pd.Series(values if np.ndim(values) else np.full(len(frame), values), frame.index)
        blank = np.broadcast_to(blank, len(frame))
        if pd.api.types.is_numeric_dtype(column):
            lost = ~np.isfinite(column.to_numpy()) & ~blank
            if lost.any():
                notes.append(
                    f"{at(frame, lost)}: '{name}' is not a number there (a division by zero, say), and is left empty."
                )
            derived = {name: column.mask(blank | lost)}
        else:
            derived = {name: column.astype("str").mask(blank)}
        marks = [bounds_column(item) for item in expression.columns() if bounds_column(item) in frame]
        if marks:
            derived[bounds_column(name)] = frame[marks].any(axis=1)
        empty = [item for item in expression.columns() if item != name and frame[item][blank].isna().any()]
        frame = frame.assign(**derived).drop(columns=days_column(name), errors="ignore")
        if empty:
            frame.attrs["blank_inputs"] = frame.attrs.get("blank_inputs", {}) | {name: (empty[0], text)}
    return frame
