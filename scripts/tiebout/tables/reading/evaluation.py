"""The value of a derived column's expression, found by walking its tree."""

import ast
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import at, missing_problems, number_problems
from tiebout.tables.formulas.expressions import OF_DATES
from tiebout.tables.reading.dates import NotDates, OpenOrder, days_since_1960, read_dates, span_of
from tiebout.tables.reading.layout import as_text, name_key
from tiebout.tables.reading.times import YEAR_COLUMNS, dates_of, days_column
from tiebout.warnings import Notes

_FUNCTIONS = {"log": np.log, "log10": np.log10, "exp": np.exp, "sqrt": np.sqrt, "abs": np.abs, "I": np.positive}
_OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Not: np.logical_not,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
_EXACT_DIGITS = 15  # of a float


class Value(NamedTuple):
    """Numbers or texts for every row or for all alike, and which rows are `blank` because an input is."""

    data: Any
    blank: Any = False


def _applied(function: Any, *values: Value) -> Value:
    return Value(1.0 * function(*(value.data for value in values)), reduce(np.logical_or, (v.blank for v in values)))


@dataclass(frozen=True)
class Evaluation:
    """Expressions that `expression_problem` has accepted, on one table. In arithmetic, a date counts days from 1960."""

    frame: pd.DataFrame
    date_order: str | None
    notes: Notes

    def value(self, node: Any) -> Value:
        """Text only if the whole expression is a quoted text, or a column of text whose blanks are filled."""
        if isinstance(node, ast.Call) and node.func.id == "fill" and any(map(_is_quoted, node.args)):  # type: ignore[attr-defined]
            return _filled(*map(self._texts, node.args))
        return self._texts(node) if _is_quoted(node) else self._numbers(node)

    def _numbers(self, node: Any) -> Value:
        if isinstance(node, ast.Name):
            values = self._column(node.id)
            return Value(values, np.isnan(values))
        if isinstance(node, ast.Constant):
            return Value(self._constant(node.value))
        if isinstance(node, ast.Call):
            return self._called(getattr(node.func, "id", ""), node.args)
        if isinstance(node, ast.UnaryOp):
            return _applied(_OPERATORS[type(node.op)], self._numbers(node.operand))
        if isinstance(node, ast.BinOp):
            return _applied(_OPERATORS[type(node.op)], self._numbers(node.left), self._numbers(node.right))
        if isinstance(node, ast.BoolOp):
            return _joined(type(node.op), map(self._numbers, node.values))
        # What remains is a comparison, perhaps a chain such as 0 < x < 5. It is 1 where every link holds.
        sides = [node.left, *node.comparators]
        return _joined(ast.And, map(self._compared, sides, node.ops, sides[1:]))

    def _constant(self, value: Any) -> float:
        if not isinstance(value, str):
            return np.float64(min(value, 1e308))
        span = span_of(value)
        if span is None:
            raise InputError(f"{at(self.frame)}: derive cannot do arithmetic on the text '{value}'.")
        return days_since_1960(pd.Series([span.first]))[0]

    def _column(self, name: str) -> Array:
        column = self.frame.get(name)
        if column is not None and not pd.api.types.is_numeric_dtype(column):
            if column.dropna().str.fullmatch(rf"[0-9]{{1,{_EXACT_DIGITS}}}").all():
                return column.astype(float).to_numpy()
            if (days := self._days(ast.Name(name))) is not None:
                return days_since_1960(days)
        problems = list(number_problems(self.frame, name, blanks=True))
        if problems:
            raise InputError(*problems)
        return self.frame[name].to_numpy(float)

    def _called(self, function: str, arguments: list[ast.expr]) -> Value:
        if function == "fill":
            return _filled(*map(self._numbers, arguments))
        if function not in OF_DATES:
            return _applied(_FUNCTIONS[function], self._numbers(arguments[0]))
        days = self._days(arguments[0])
        if days is None:
            raise InputError(f"{at(self.frame)}: {function}() needs a column of dates, and not {_said(arguments[0])}.")
        return Value(getattr(days.dt, function).to_numpy(float), days.isna().to_numpy())

    def _compared(self, left: Any, op: ast.cmpop, right: Any) -> Value:
        if isinstance(op, ast.In | ast.NotIn):
            found = _joined(ast.Or, (self._compared(left, ast.Eq(), item) for item in right.elts))
            return _applied(np.logical_not, found) if isinstance(op, ast.NotIn) else found
        if isinstance(left, ast.Constant) and not isinstance(right, ast.Constant):
            mirrored = {ast.Lt: ast.Gt, ast.LtE: ast.GtE, ast.Gt: ast.Lt, ast.GtE: ast.LtE}
            return self._compared(right, mirrored.get(type(op), type(op))(), left)  # type: ignore[call-overload]
        if any(map(self._may_be_a_date, (left, right))) and (dated := self._compared_dates(left, op, right)):
            return dated
        if isinstance(op, ast.Eq | ast.NotEq) and (_is_quoted(right) or all(map(self._is_text, (left, right)))):
            return self._compared_texts(left, op, right)
        return _applied(_OPERATORS[type(op)], self._numbers(left), self._numbers(right))

    def _is_text(self, node: ast.expr) -> bool:
        return isinstance(node, ast.Name) and not pd.api.types.is_numeric_dtype(self.frame.get(node.id, np.zeros(1)))

    def _may_be_a_date(self, node: ast.expr) -> bool:
        if self._is_text(node):  # a column of digits is a code
            return not self.frame[_said(node)].dropna().head(100).str.isdecimal().all()
        name = getattr(node, "id", "year")
        return _is_quoted(node) or (name not in YEAR_COLUMNS and days_column(name) in self.frame)

    def _days(self, node: ast.expr) -> pd.Series | None:
        """A column or a number of years as dates, or None if it cannot be."""
        try:
            if isinstance(node, ast.Name) and node.id in self.frame:
                return dates_of(self.frame, node.id, self.date_order, serials=True).days
            return read_dates(pd.Series(self._numbers(node).data, self.frame.index)).days
        except OpenOrder as error:
            raise InputError(f"{at(self.frame)}: '{_said(node)}' {error}") from None
        except NotDates:
            return None

    def _compared_dates(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> Value | None:
        """A date in the expression stands for all its days, so that date <= '2015-03' takes in 31 March."""
        compare, is_written = _OPERATORS[type(op)], isinstance(right, ast.Constant)
        span = span_of(str(getattr(right, "value", ""))) if is_written else None
        days = self._days(left) if span or not is_written else None
        other = None if days is None else days.clip(span.first, span.last) if span else self._days(right)
        if days is None or other is None:
            return None
        return Value(1.0 * compare(days, other).to_numpy(), (days.isna() | other.isna()).to_numpy())

    def _texts(self, node: Any) -> Value:
        if _is_quoted(node):
            return Value(node.value)
        if not isinstance(node, ast.Name):
            column = pd.Series(self.value(node).data, self.frame.index)
        elif problems := list(missing_problems(self.frame, node.id, blanks=True)):
            raise InputError(*problems)
        else:
            column = self.frame[node.id]
        return Value(as_text(column).to_numpy(object), column.isna().to_numpy())

    def _compared_texts(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> Value:
        """Whatever their case or leading zeros. An empty cell is the empty text."""
        texts = [pd.Series(self._texts(side).data, self.frame.index, dtype="str") for side in (left, right)]
        first, second = (column.map({text: _key(text) for text in column.unique()}) for column in texts)
        if _is_quoted(right) and not (first == second).any():
            self.notes.append(
                f"{at(self.frame)}: derive looks for '{_said(right)}', which is nowhere in '{_said(left)}'. Its values "
                f"include {listing(texts[0].unique())}."
            )
        return Value(1.0 * _OPERATORS[type(op)](first, second).to_numpy())


def _key(text: str) -> str:
    key = name_key(text)
    return {"true": "1", "false": "0"}.get(key, key or "0" * bool(text))


def _is_quoted(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def _said(node: ast.expr) -> str:
    return str(getattr(node, "id", None) or getattr(node, "value", None) or ast.unparse(node))


def _joined(operator: type, values: Any) -> Value:
    return reduce(lambda first, second: _applied(_OPERATORS[operator], first, second), values)


def _filled(value: Value, filler: Value) -> Value:
    return Value(np.where(value.blank, filler.data, value.data), value.blank & filler.blank)
