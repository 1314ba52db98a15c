"""Find the code that a stage runs: which of the library's files, and which numerical libraries.

Snakemake by itself sees edits to a rule's script alone. The source is read and never imported, so that planning stays
quick.
"""

import ast
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tiebout.engine.provenance import LIBRARY

RUNNER = "tiebout.engine.jobs"  # every job runs this module too

# For each import whose version can change a number or a figure, the distributions that do its work.
NUMERICAL_LIBRARIES = {
    "numpy": ["numpy"],
    "scipy": ["scipy"],
    "pandas": ["pandas", "pyarrow"],
    "pyarrow": ["pyarrow"],
    "numba": ["numba", "llvmlite"],
    "llvmlite": ["llvmlite"],
    "linearmodels": ["linearmodels", "scipy", "statsmodels"],
    "pyfixest": ["pyfixest", "formulaic", "scipy"],
    "formulaic": ["formulaic", "scipy"],
    "matplotlib": ["matplotlib"],
    "mpl_toolkits": ["matplotlib"],
    "shapely": ["shapely"],
    "pyproj": ["pyproj"],
    "pyogrio": ["pyogrio"],
    "pyreadstat": ["pyreadstat"],
    "rdata": ["rdata"],
    "python_calamine": ["python-calamine"],
}


class Dependencies(NamedTuple):
    """`files` are relative to the library, and `libraries` are names of distributions.

    `kernels` are the modules of compiled code that the stage loads.
    """

    files: list[str]
    libraries: list[str]
    kernels: list[str]


def dependencies(function: str, modules: Iterable[str]) -> Dependencies:
    """What the function with this dotted name runs, if it also imports `modules` by name."""
    by_name = [*modules, RUNNER]
    own_files = _files_of(function)
    used_names = _imports_used_by(own_files[-1], function.rpartition(".")[2])
    other_files = _files_imported_by([*used_names, *by_name])

    imported_names = used_names.union(*map(_imports_of, other_files))
    packages = {name.partition(".")[0] for name in imported_names}
    libraries = {library for package in packages for library in NUMERICAL_LIBRARIES.get(package, [])}

    loaded_files = _files_imported_by([function, *by_name])
    return Dependencies(
        files=sorted(path.relative_to(LIBRARY).as_posix() for path in {*own_files, *other_files}),
        libraries=sorted(libraries),
        kernels=sorted(_dotted_name(path) for path in loaded_files if path.name == "kernels.py"),
    )


def _dotted_name(path: Path) -> str:
    return ".".join(path.relative_to(LIBRARY.parent).with_suffix("").parts)


@cache
def _statements(path: Path) -> list[ast.stmt]:
    return ast.parse(path.read_bytes()).body


def _bindings(statements: Iterable[ast.AST]) -> Iterator[tuple[str, str]]:
    """Each name that an import binds, and the dotted name behind it. Imports for type checking do not run."""
    for statement in statements:
        if isinstance(statement, ast.Import):
            for alias in statement.names:
                yield alias.asname or alias.name, alias.name
        elif isinstance(statement, ast.ImportFrom):
            for alias in statement.names:
                yield alias.asname or alias.name, f"{statement.module}.{alias.name}"
        elif not _is_for_type_checking(statement):
            for block in ("body", "orelse", "handlers", "finalbody"):
                yield from _bindings(getattr(statement, block, ()))


def _is_for_type_checking(statement: ast.AST) -> bool:
    return isinstance(statement, ast.If) and getattr(statement.test, "id", "") == "TYPE_CHECKING"


@cache
def _imports_of(path: Path) -> set[str]:
    """The dotted names that a file imports anywhere, even inside a function."""
    return {dotted for _, dotted in _bindings(_statements(path))}


@cache
def _files_of(dotted: str) -> list[Path]:
    """The library's files that run when a dotted name is imported: each package on the way, and then the module."""
    package, *parts = dotted.split(".")
    if package != LIBRARY.name:
        return []
    candidates = []
    for depth in range(len(parts) + 1):
        stem = LIBRARY.joinpath(*parts[:depth])
        candidates += [stem / "__init__.py", stem.with_suffix(".py")]
    return [path for path in candidates if path.is_file()]


def _files_imported_by(dotted_names: Iterable[str]) -> set[Path]:
    """Every file of the library that runs when these are imported."""
    found: set[Path] = set()
    waiting = [path for dotted in dotted_names for path in _files_of(dotted)]
    while waiting:
        path = waiting.pop()
        if path not in found:
            found.add(path)
            waiting += [file for dotted in _imports_of(path) for file in _files_of(dotted)]
    return found


def _imports_used_by(path: Path, function: str) -> set[str]:
    """Those of a file's imports that one of its functions reaches, so that one file can hold many stages."""
    body = _statements(path)
    imports = dict(_bindings(node for node in body if isinstance(node, ast.Import | ast.ImportFrom)))
    unvisited = {node.name: node for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    constants = [node for node in body if isinstance(node, ast.Assign | ast.AnnAssign)]

    used: set[str] = set()
    waiting: list[ast.stmt] = [unvisited.pop(function), *constants]
    while waiting:
        statement = waiting.pop()
        mentioned = {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}
        used.update(imports[name] for name in mentioned & imports.keys())
        used.update(dotted for _, dotted in _bindings([statement]))
        waiting += [unvisited.pop(name) for name in mentioned & unvisited.keys()]
    return used
