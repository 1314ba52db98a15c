"""What the expression of a derived column may hold. It is parsed as Python, and never run."""

import ast
import re
from typing import NamedTuple

from tiebout.tables.formulas.guard import ARITHMETIC

OF_DATES = ("year", "quarter", "month")
_ARGUMENTS = dict.fromkeys((*ARITHMETIC, *OF_DATES), 1) | {"fill": 2}
_SYNTAX = (ast.Expression, ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.Name, ast.Load, ast.boolop)
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Mod, ast.Pow, ast.USub, ast.UAdd, ast.Not)
_COMPARISONS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq, ast.In, ast.NotIn)
_TEXT_OR_QUOTED_NAME = re.compile(r"""("[^"]*"|'[^']*')|`([^`]+)`|#""")


class Expression(NamedTuple):
    """A parsed expression, in which each name is that of a column."""

    tree: ast.expr

    @classmethod
    def of(cls, text: str) -> "Expression":
        quoted: dict[str, str] = {}

        def plain(match: re.Match) -> str:
            if match[0] == "#":  # which would hide the rest
                raise SyntaxError
            if match[1]:
                return repr(match[1][1:-1])
            quoted[alias := f"quoted_name_{len(quoted)}"] = match[2]
            return alias

        tree = ast.parse(_TEXT_OR_QUOTED_NAME.sub(plain, " ".join(text.split())), mode="eval").body
        for node in ast.walk(tree):
            if isinstance(node, ast.Name):
                node.id = quoted.get(node.id, node.id)
        return cls(tree)

    def columns(self) -> list[str]:
        calls = {id(node.func) for node in ast.walk(self.tree) if isinstance(node, ast.Call)}
        names = [node.id for node in ast.walk(self.tree) if isinstance(node, ast.Name) and id(node) not in calls]
        return list(dict.fromkeys(names))

    def compared_columns(self) -> list[str]:
        """Those that are compared with another column, as in year >= opened."""
        pairs = [[node.left, *node.comparators] for node in ast.walk(self.tree) if isinstance(node, ast.Compare)]
        names = [[side.id for side in sides if isinstance(side, ast.Name)] for sides in pairs]
        return [name for sides in names if len(sides) > 1 for name in sides]


def expression_problem(text: str) -> str | None:
    """Why an expression is not allowed, or None if it is."""
    try:
        tree = Expression.of(text).tree
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return "the expression cannot be read. Write as in 1000 * offences / population, with odd names in `backticks`"
    tests = [
        pair for node in ast.walk(tree) if isinstance(node, ast.Compare) for pair in zip(node.ops, node.comparators)
    ]
    lists = {id(right) for op, right in tests if isinstance(op, ast.In | ast.NotIn)}
    for node in ast.walk(tree):
        if not (isinstance(node, ast.List | ast.Tuple) and node.elts if id(node) in lists else _is_allowed(node)):
            return (
                f"only columns, numbers, quoted text, arithmetic, comparisons and {', '.join(_ARGUMENTS)} are allowed"
            )
    return None


def _is_allowed(node: ast.AST) -> bool:
    if isinstance(node, ast.Call):
        return _ARGUMENTS.get(getattr(node.func, "id", "")) == len(node.args) and not node.keywords
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):  # a power of mere numbers is a slip
        return any(isinstance(part, ast.Name) for part in ast.walk(node))
    if isinstance(node, ast.Constant):
        return isinstance(node.value, int | float | str)
    return isinstance(node, _SYNTAX + _OPERATORS + _COMPARISONS)
