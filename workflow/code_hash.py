"""A hash of the code that a stage runs. Snakemake by itself sees edits to a rule's script alone."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import tiebout

LIBRARY = Path(tiebout.__file__).parent


@cache
def _tree(path: Path) -> ast.Module:
    return ast.parse(path.read_bytes())


def _imports(statements: Iterable[ast.AST]) -> Iterator[tuple[str, str]]:
    """Each name that is bound by an import, and the dotted name behind it. Imports for type checking do not run."""
    for node in statements:
        if isinstance(node, ast.Import):
            yield from ((alias.asname or alias.name, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ((alias.asname or alias.name, f"{node.module}.{alias.name}") for alias in node.names)
        elif not (isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING"):
            for part in ("body", "orelse", "handlers", "finalbody"):
                yield from _imports(getattr(node, part, ()))


@cache
def _files(name: str) -> list[Path]:
    """The library's files that run when a dotted name is imported: each package on the way, and the module."""
    package, *parts = name.split(".")
    stems = [LIBRARY.joinpath(*parts[:depth]) for depth in range(len(parts) + 1) if package == "tiebout"]
    return [path for stem in stems for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()]


@cache
def _imported_files(path: Path) -> set[Path]:
    return {file for _, name in _imports(_tree(path).body) for file in _files(name)}


def imported(names: Iterable[str]) -> set[Path]:
    """Every file of the library that runs when these are imported."""
    found: set[Path] = set()
    waiting = {path for name in names for path in _files(name)}
    while waiting:
        found |= waiting
        waiting = {file for path in waiting for file in _imported_files(path)} - found
    return found


def _used_by(function: str) -> set[Path]:
    """A function's own file, and what it uses of that file's imports, so that one file can hold many stages."""
    own = _files(function)
    body = _tree(own[-1]).body
    imports = dict(_imports(node for node in body if isinstance(node, ast.Import | ast.ImportFrom)))
    definitions = {node.name: node for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    waiting: list[ast.stmt] = [definitions.pop(function.rpartition(".")[2])]
    waiting += [node for node in body if isinstance(node, ast.Assign | ast.AnnAssign)]
    used = set()
    while waiting:
        statement = waiting.pop()
        names = {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}
        used |= {imports[name] for name in names & set(imports)} | {name for _, name in _imports([statement])}
        waiting += [definitions.pop(name) for name in names & set(definitions)]
    return imported(used) | set(own)


@cache
def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def hash_of(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(sorted(map(_digest, paths)))).hexdigest()[:16]


@cache
def code_hash(function: str, modules: tuple[str, ...]) -> str:
    return hash_of(_used_by(function) | imported([*modules, "tiebout.jobs"]))


@cache
def compiled_packages(function: str, modules: tuple[str, ...]) -> list[str]:
    """The dotted names of the packages whose kernels are loaded."""
    folders = [path.parent for path in imported([function, *modules]) if path.name == "kernels.py"]
    return sorted(".".join(folder.relative_to(LIBRARY.parent).parts) for folder in folders)
