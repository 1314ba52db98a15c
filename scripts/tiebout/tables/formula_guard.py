"""Formulas are evaluated as Python, so only arithmetic on columns and a few named functions may pass."""

import ast
import re
from collections.abc import Iterable, Iterator

FUNCTIONS = ("log", "log10", "exp", "sqrt", "abs", "I", "C", "center", "scale", "poly", "bs", "cr")
_SYNTAX = (ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Name, ast.Load, ast.keyword, ast.cmpop, ast.unaryop)
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)
_QUOTED_NAME = re.compile(r"`([\w .%&$#/-]+)`")
_LARGEST_POWER = 20


def _parse(formula: str) -> tuple[ast.Expression, dict[str, str]]:
    """The right-hand side as a Python expression, and the column behind each quoted name."""
    quoted: dict[str, str] = {}

    def rename(match: re.Match) -> str:
        name = f"quoted_name_{len(quoted)}"
        quoted[name] = match[1]
        return name

    text = _QUOTED_NAME.sub(rename, " ".join(formula.partition("~")[2].split()))
    if not re.fullmatch(r"[\w .,+*/():<>=!-]+", text):
        raise SyntaxError
    return ast.parse(text.replace(":", "*"), mode="eval"), quoted


def formula_columns(formula: str) -> list[str]:
    """The columns on the right-hand side of a formula that has passed `formula_problems`."""
    tree, quoted = _parse(formula)
    calls = {id(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call)}
    names = [node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and id(node) not in calls]
    return list(dict.fromkeys(quoted.get(name, name) for name in names))


def is_term(control: str) -> bool:
    """Whether a control is a call such as log(km), and not a column's name."""
    return re.fullmatch(rf"({'|'.join(FUNCTIONS)})\(.*\)", control) is not None


def control_columns(controls: Iterable[str]) -> list[str]:
    return [
        column
        for control in controls
        for column in (formula_columns(f"~ {control}") if is_term(control) else [control])
    ]


def control_problems(controls: Iterable[str]) -> list[str]:
    return [
        problem for control in controls if is_term(control) for problem in formula_problems(f"log(price) ~ {control}")
    ]


def formula_problems(formula: str) -> Iterator[str]:
    if formula.partition("~")[0].replace(" ", "") != "log(price)":
        yield "the formula must begin 'log(price) ~'."
        return
    try:
        tree, _ = _parse(formula)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        yield "cannot read the formula. Write terms such as log(sqft) + C(grade), with odd column names in `backticks`."
        return
    for node in ast.walk(tree):
        if not _allowed(node):
            yield (
                f"'{ast.unparse(node) or type(node).__name__}' is not allowed. A formula may use columns, numbers, "
                f"arithmetic and the functions {', '.join(FUNCTIONS)}."
            )
            return


def _small_number(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, int | float) and node.value <= _LARGEST_POWER


def _allowed(node: ast.AST) -> bool:
    if isinstance(node, ast.Call):
        # Further arguments are degrees of freedom, which could ask for any amount of memory.
        extras = [*node.args[1:], *(keyword.value for keyword in node.keywords)]
        return isinstance(node.func, ast.Name) and node.func.id in FUNCTIONS and all(map(_small_number, extras))
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
        return _small_number(node.right) and any(isinstance(part, ast.Name) for part in ast.walk(node.left))
    if isinstance(node, ast.Constant):
        return isinstance(node.value, int | float)
    return isinstance(node, _SYNTAX + _OPERATORS)
