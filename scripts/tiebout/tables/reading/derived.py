"""Derived columns. The expression is walked as a tree, and never run as code."""

import ast
import math
from typing import Any, cast

import numpy as np
import pandas as pd

from tiebout.caveats import Notes
from tiebout.errors import InputError
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import at, number_problems
from tiebout.tables.formula_guard import formula_columns, parse_terms
from tiebout.tables.reading.codes import bounds_column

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
