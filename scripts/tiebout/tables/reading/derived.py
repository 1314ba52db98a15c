"""Derived columns. The expression is walked as a tree, and never run as code."""

import ast
import math
from collections.abc import Collection
from typing import Any, cast

import numpy as np
import pandas as pd
import yaml

from tiebout.errors import InputError, suggestion
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import at, number_problems
from tiebout.tables.formulas.guard import formula_columns, parse_terms
from tiebout.tables.reading.codes import bounds_column
from tiebout.tables.settings import TableFile
from tiebout.warnings import Notes

_FUNCTIONS: dict[str, Any] = {
    "log": np.log,
    "log10": np.log10,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "I": np.positive,
}
_OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}


def require_inputs(frame: pd.DataFrame, source: TableFile, identifiers: Collection[str]) -> None:
    """Refuse a table's own `derive` if it names a column that the table lacks, or does arithmetic on a code."""
    derived: list[str] = []
    for name, expression in source.derive.items():
        columns = [column for column in formula_columns(f"~ {expression}") if column not in derived]
        for column in columns:
            if column not in frame:
                raise InputError(
                    f"{at(frame)}: no column '{column}', which derive names. {suggestion(column, frame.columns)} "
                    f"If the communities get '{column}' from another table, move derive: {{{name}: {expression}}} "
                    "to the top level of the study, where it is computed after pooling."
                )
            if _is_code(frame, column):
                in_order = sorted(columns, key=expression.find)
                remedy = _how_to_join(source, name, in_order) if name in identifiers else _how_to_count(column)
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


def _how_to_count(column: str) -> str:
    return f"If it is a number, map it with columns: {{{column}_number: {column}}}, and use that name."


def with_derived(frame: pd.DataFrame, expressions: dict[str, str], notes: Notes) -> pd.DataFrame:
    """Add a column for each expression, in order, so that one may use another. What comes from a bound is a bound."""
    for name, expression in expressions.items():
        columns = formula_columns(f"~ {expression}")
        problems = [problem for column in columns for problem in number_problems(frame, column, blanks=True)]
        if problems:
            raise InputError(*problems)
        tree, quoted = parse_terms(f"~ {expression}")
        inputs = {column: frame[column].to_numpy(float) for column in columns}
        inputs |= {alias: inputs[column] for alias, column in quoted.items()}
        with np.errstate(all="ignore"):
            values = _evaluate(tree.body, inputs) + np.zeros(len(frame))  # a constant fills the column too
        blank = frame[columns].isna().any(axis=1).to_numpy()
        lost = ~np.isfinite(values) & ~blank
        if lost.any():
            notes.append(
                f"{at(frame, lost)}: '{name}' is not a number there (a division by zero, say), and is left empty."
            )
        derived = {name: np.where(blank | lost, np.nan, values)}
        marks = [bounds_column(column) for column in columns if bounds_column(column) in frame]
        if marks:
            derived[bounds_column(name)] = frame[marks].any(axis=1).to_numpy()
        frame = frame.assign(**derived)
    return frame


def _evaluate(node: Any, columns: dict[str, Array]) -> Any:
    """The value of one node of an expression that `formula_guard` has accepted."""
    if isinstance(node, ast.Name):
        return columns[node.id]
    if isinstance(node, ast.Constant):
        return np.float64(min(cast(float, node.value), 1e308))
    if isinstance(node, ast.Call):
        return _FUNCTIONS[getattr(node.func, "id", "")](_evaluate(node.args[0], columns))
    if isinstance(node, ast.UnaryOp):
        return _OPERATORS[type(node.op)](_evaluate(node.operand, columns))
    if isinstance(node, ast.BinOp):
        return _OPERATORS[type(node.op)](_evaluate(node.left, columns), _evaluate(node.right, columns))
    # What remains is a comparison, perhaps a chain such as 0 < x < 5. It is 1 where every link holds.
    sides = [_evaluate(side, columns) for side in (node.left, *node.comparators)]
    links = [_OPERATORS[type(op)](left, right) for op, left, right in zip(node.ops, sides, sides[1:])]
    return 1.0 * math.prod(links)
