"""Turn a formula and a table into a matrix of regressors."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import missing_problems
from tiebout.tables.formulas.guard import formula_columns, formula_problems, is_term
from tiebout.tables.formulas.sizes import require_few_terms, without_large_categories


def _natural_spline(x: Any, df: int = 3) -> Array:
    """A natural cubic spline's basis. It is centred, since the plain basis adds up to the constant."""
    from formulaic.transforms import TRANSFORMS

    return np.column_stack(list(TRANSFORMS["cr"](x, df=df, constraints="center", _state={}).values()))


def _right_side(formula: str, table: pd.DataFrame) -> tuple[str, list[str]]:
    """A formula's right-hand side and the columns that it reads. Raises if it is unsafe or too large to evaluate."""
    problems = list(formula_problems(formula))
    if problems:
        raise InputError(*problems)
    require_few_terms(formula, table)
    return " ".join(formula.partition("~")[2].split()), formula_columns(formula)


def regressors(formula: str, table: pd.DataFrame) -> tuple[Array, list[str]]:
    """The (N, K) matrix that a formula makes from a table's N rows, without the constant, and its K names."""
    terms, columns = _right_side(formula, table)
    values, names = _plain_terms(terms, table[columns]) or _any_terms(formula, terms, table[columns])
    if not np.isfinite(values).all():
        bad = ~np.isfinite(values)
        rows = np.sort(np.asarray(table.get("_row", table.index))[bad.any(axis=1)])
        raise InputError(
            f"{table.attrs.get('file', 'sales')}, row {listing(rows, 5)}: the term "
            f"{listing(np.array(names)[bad.any(axis=0)])} is not a finite number there (the log of zero, say). "
            "Correct or filter out those rows, or change the formula."
        )
    return values, names


def _plain_terms(terms: str, table: pd.DataFrame) -> tuple[Array, list[str]] | None:
    """Regressors for a sum of numeric columns and their logs, without formulaic's copies. None for other formulas."""
    names = [term.strip() for term in terms.split("+")]
    sources = [name[4:-1] if name.startswith("log(") and name.endswith(")") else name for name in names]
    numbers = {name for name, dtype in table.dtypes.items() if dtype == "float64" and str(name).isidentifier()}
    if len(set(names)) < len(names) or not set(sources) <= numbers:
        return None
    values = np.empty((len(table), len(names)), order="F")
    with np.errstate(all="ignore"):
        for column, name, source in zip(values.T, names, sources):
            transform = np.positive if name == source else np.log
            transform(table[source].to_numpy(), out=column)
    return values, names


def _any_terms(formula: str, terms: str, table: pd.DataFrame) -> tuple[Array, list[str]]:
    from formulaic import model_matrix
    from formulaic.errors import FormulaicError

    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            matrix = model_matrix(
                terms,
                table,
                context={"sqrt": np.sqrt, "abs": np.abs, "cr": _natural_spline},
                na_action="ignore",
                output="numpy",
            )
    except (FormulaicError, ValueError, TypeError) as error:
        raise InputError(f"formula '{formula}': {str(error).splitlines()[0]} Correct the term.") from None
    names = list(matrix.model_spec.column_names)
    first = 1 if names[:1] == ["Intercept"] else 0
    return np.asarray(matrix.__wrapped__, dtype=float)[:, first:], names[first:]


def formula_needs(formula: str, sales: pd.DataFrame, *, absorbing: bool = False) -> Iterator[str]:
    """A message for each reason why the formula cannot be evaluated on these sales, if `absorbing` its categories."""
    columns = formula_columns(formula)
    problems = list(missing_problems(sales, *columns))
    # A column of numbers with one typing error would otherwise enter as thousands of categories.
    problems += [text for column, text in sales.attrs.get("mostly_numbers", {}).items() if column in columns]
    yield from problems
    if problems:
        return
    if absorbing:
        formula = without_large_categories(formula, sales)[0]
        columns = formula_columns(formula)
    try:
        # Plain terms rise with their columns, so each is finite throughout if it is at both ends.
        least = sales[columns].min(skipna=False, numeric_only=True)
        greatest = sales[columns].max(numeric_only=True)
        ends = pd.DataFrame([least, greatest])
        terms, _ = _right_side(formula, sales)
        plain = _plain_terms(terms, ends)
        if not (plain and np.isfinite(plain[0]).all()):
            regressors(formula, sales)  # raises an error that names the rows
    except InputError as error:
        yield from error.problems


def control_table(table: pd.DataFrame, controls: list[str]) -> pd.DataFrame:
    """The controls as regressors, row for row. A category becomes dummies, less the first in alphabetical order."""
    columns: dict[str, Array] = {}
    for control in controls:
        if is_term(control):
            matrix, names = regressors(f"log(price) ~ {control}", table)
            columns |= dict(zip(names, matrix.T))
        elif pd.api.types.is_numeric_dtype(table[control]):
            columns[control] = table[control].to_numpy(float)
        else:
            for category in sorted(table[control].unique())[1:]:
                columns[f"{control}={category}"] = (table[control] == category).to_numpy(float)
    return pd.DataFrame(columns, table.index)
