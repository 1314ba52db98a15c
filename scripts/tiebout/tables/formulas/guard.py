"""Formulas are evaluated as Python, so only arithmetic on columns and a few named functions may pass."""

import ast
import re
from collections.abc import Iterable, Iterator

ARITHMETIC = ("log", "log10", "exp", "sqrt", "abs", "I")
FUNCTIONS = (*ARITHMETIC, "C", "center", "scale", "poly", "bs", "cr")
_SYNTAX = (ast.Expression, ast.BinOp, ast.UnaryOp, ast.Compare, ast.Name, ast.Load, ast.keyword, ast.cmpop, ast.unaryop)
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.MatMult)
_QUOTED_NAME = re.compile(r"`([\w .%&$#/-]+)`")
_LARGEST_POWER = 20


def parse_terms(formula: str) -> tuple[ast.Expression, dict[str, str]]:
    """The right-hand side as a Python expression, and the column behind each quoted name. A colon becomes @."""
    quoted: dict[str, str] = {}

    def rename(match: re.Match) -> str:
        name = f"quoted_name_{len(quoted)}"
        quoted[name] = match[1]
        return name

    text = _QUOTED_NAME.sub(rename, " ".join(formula.partition("~")[2].split()))
    if not re.fullmatch(r"[\w .,+*/():<>=!-]+", text):
        raise SyntaxError
    return ast.parse(text.replace(":", "@"), mode="eval"), quoted


def formula_columns(formula: str) -> list[str]:
    """The columns on the right-hand side of a formula that has passed `formula_problems`."""
    tree, quoted = parse_terms(formula)
    calls = {id(node.func) for node in ast.walk(tree) if isinstance(node, ast.Call)}
    names = [node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and id(node) not in calls]
    return list(dict.fromkeys(quoted.get(name, name) for name in names))


def is_term(control: str) -> bool:
    """Whether a control is a call such as log(km), and not a column's name."""
    return re.fullmatch(rf"({'|'.join(FUNCTIONS)})\(.*\)", control) is not None


def control_columns(controls: Iterable[str]) -> list[str]:
    """The columns that the controls read: km for the term log(km), and otherwise the control itself."""
    columns = []
    for control in controls:
        columns += formula_columns(f"~ {control}") if is_term(control) else [control]
    return columns


def control_problems(controls: Iterable[str]) -> list[str]:
    problems: list[str] = []
    for term in filter(is_term, controls):
        problems += formula_problems(f"log(price) ~ {term}")
    return problems


def formula_problems(formula: str) -> Iterator[str]:
    """A message for each reason why a formula is malformed, unsafe, or would silently drop a term."""
    if formula.partition("~")[0].replace(" ", "") != "log(price)":
        yield "the formula must begin 'log(price) ~'."
        return
    try:
        tree, _ = parse_terms(formula)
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
    for node in _term_operators(tree.body):
        if _drops_a_term(node):
            term = as_written(node, formula)
            yield f"in a formula, '{term}' is not arithmetic, and would drop a term. Write I({term})."


def summands(node: ast.expr) -> list[ast.expr]:
    """The parts of a parsed formula that plus signs join."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        return [*summands(node.left), *summands(node.right)]
    return [node]


def as_written(node: ast.AST, formula: str) -> str:
    """Part of a parsed formula as the user wrote it, with its backticks and colons."""
    quoted = parse_terms(formula)[1]
    return re.sub(r"quoted_name_\d+", lambda name: f"`{quoted.get(name[0])}`", ast.unparse(node)).replace(" @ ", ":")


def _term_operators(node: ast.expr) -> Iterator[ast.BinOp | ast.UnaryOp]:
    """The operators that combine terms, as opposed to those inside a function."""
    if isinstance(node, ast.UnaryOp):
        yield node
    elif isinstance(node, ast.BinOp):
        yield from (node, *_term_operators(node.left), *_term_operators(node.right))


def _drops_a_term(node: ast.BinOp | ast.UnaryOp) -> bool:
    """Whether an operator between terms, as in a - b, 2*a or a*a, looks like arithmetic and is not."""
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.USub) and not isinstance(node.operand, ast.Constant)
    if isinstance(node.op, ast.Sub):
        return not isinstance(node.right, ast.Constant)
    if isinstance(node.op, ast.Pow):  # (a + b)**2 means every interaction, and a**2 is only a
        return not isinstance(node.left, ast.BinOp)
    sides = (node.left, node.right)
    scales = any(isinstance(side, ast.Constant) for side in sides)
    return not isinstance(node.op, ast.Add) and (scales or ast.dump(node.left) == ast.dump(node.right))


def arithmetic_lookalikes(formula: str) -> list[str]:
    """The parts of a valid formula, such as a*b and a/b, that make interactions where a reader may expect a number."""
    nodes = _term_operators(parse_terms(formula)[0].body)
    return [as_written(node, formula) for node in nodes if isinstance(node.op, ast.Mult | ast.Div | ast.Pow)]


def _small_number(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, int | float) and node.value <= _LARGEST_POWER


def _allowed(node: ast.AST) -> bool:
    """Whether one node of a parsed formula is safe to evaluate. Its children are judged separately."""
    if isinstance(node, ast.Call):
        # Further arguments are degrees of freedom, which could ask for any amount of memory.
        extras = [*node.args[1:], *(keyword.value for keyword in node.keywords)]
        return isinstance(node.func, ast.Name) and node.func.id in FUNCTIONS and all(map(_small_number, extras))
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
        return _small_number(node.right) and any(isinstance(part, ast.Name) for part in ast.walk(node.left))
    if isinstance(node, ast.Constant):
        return isinstance(node.value, int | float)
    return isinstance(node, _SYNTAX + _OPERATORS)
