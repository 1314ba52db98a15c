"""How many columns a formula would make. Each level of a category is one, so a few words can ask for all memory."""

import ast
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from tiebout.errors import InputError
from tiebout.tables import limits
from tiebout.tables.formulas.guard import as_written, parse_terms, summands

MOST_DUMMIES = 50  # a category with more levels is absorbed, where a model can do that
_BASES = ("poly", "bs", "cr")


def require_few_terms(formula: str, table: pd.DataFrame) -> None:
    tree, quoted = parse_terms(formula)
    terms = summands(tree.body)
    widths = list(map(_Counter(table, quoted).width, terms))
    if max(widths) > limits.COLUMNS or sum(widths) * len(table) > limits.REGRESSOR_CELLS:
        widest = as_written(terms[widths.index(max(widths))], formula)
        raise InputError(
            f"formula '{formula}' makes about {sum(widths):,} terms, too many, and most come from {widest}. Use "
            "coarser categories, or fewer interactions."
        )


def without_large_categories(formula: str, table: pd.DataFrame) -> tuple[str, list[str]]:
    """The formula without each term that is a plain category of many levels, and those categories' columns."""
    tree, quoted = parse_terms(formula)
    counter, kept, large = _Counter(table, quoted), [], []
    for term in summands(tree.body):
        column = counter.category(term)
        if column and table[column].nunique() > MOST_DUMMIES:
            large.append(column)
        else:
            kept.append(as_written(term, formula))
    return (f"log(price) ~ {' + '.join(kept) or 1}", list(dict.fromkeys(large))) if large else (formula, [])


@dataclass(frozen=True)
class _Counter:
    table: pd.DataFrame
    quoted: dict[str, str]

    def category(self, node: ast.expr) -> str | None:
        """The column, if this is C(column) or a column of text."""
        is_marked = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "C" and bool(node.args)
        inner = node.args[0] if isinstance(node, ast.Call) and is_marked else node
        if not isinstance(inner, ast.Name):
            return None
        column = self.quoted.get(inner.id, inner.id)
        return column if is_marked or not pd.api.types.is_numeric_dtype(self.table[column]) else None

    def width(self, node: ast.expr, *, has_base: bool = True) -> int:
        """At most how many columns it expands to. Outside an interaction, a category's base level makes none."""
        if isinstance(node, ast.UnaryOp):
            return self.width(node.operand, has_base=has_base)
        if not isinstance(node, ast.BinOp):
            return self._factor_width(node, has_base)
        if isinstance(node.op, ast.Pow):
            return self._interactions(summands(node.left), int(ast.literal_eval(node.right)), has_base)
        has_base = has_base and not isinstance(node.op, ast.MatMult | ast.Div)
        left, right = self.width(node.left, has_base=has_base), self.width(node.right, has_base=has_base)
        by_operator = {ast.Add: left + right, ast.Sub: left, ast.MatMult: left * right, ast.Div: left + left * right}
        return by_operator.get(type(node.op), left + right + left * right)

    def _factor_width(self, node: ast.expr, has_base: bool) -> int:
        if column := self.category(node):
            return max(self.table[column].nunique() - has_base, 1)
        if not isinstance(node, ast.Call):
            return 1
        function = getattr(node.func, "id", "")
        if function in _BASES:
            sizes = [int(ast.literal_eval(size)) for size in (*node.args[1:], *(key.value for key in node.keywords))]
            return max(sizes, default=3)
        names = [self.quoted.get(part.id, part.id) for part in ast.walk(node) if isinstance(part, ast.Name)]
        if function == "C" and not any(isinstance(part, ast.Compare) for part in ast.walk(node)):
            return len(self.table.filter(names).drop_duplicates())
        return 2 if function == "C" and not has_base else 1

    def _interactions(self, terms: list[ast.expr], order: int, has_base: bool) -> int:
        """Of every product of up to `order` of the terms."""
        counts = [1] + [0] * order  # of the columns that are products of so many terms
        for width in (self.width(term, has_base=has_base) for term in terms):
            counts = [1, *(own + width * fewer for fewer, own in pairwise(counts))]
        return sum(counts[1:])
