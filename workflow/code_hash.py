"""A hash of a script and every project module that it imports. Snakemake by itself sees edits to the script alone."""

import ast
import hashlib
from functools import cache
from pathlib import Path


@cache
def _imported_names(path: Path) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return names


@cache
def _files(name: str, roots: tuple[Path, ...]) -> list[Path]:
    """The files that run when a dotted name is imported: each package on the way, and the module."""
    parts = name.split(".")
    root = roots[-1] if parts[0] == "tiebout" else roots[0]
    stems = [root.joinpath(*parts[: depth + 1]) for depth in range(len(parts))]
    return [path for stem in stems for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()]


def sources(modules: tuple[str, ...], roots: tuple[Path, ...]) -> list[Path]:
    """`roots` is the folder of the scripts and the folder that holds the library."""
    found: set[Path] = set()
    waiting = list(modules)
    while waiting:
        for path in set(_files(waiting.pop(), roots)) - found:
            found.add(path)
            waiting += _imported_names(path)
    return sorted(found)


@cache
def code_hash(modules: tuple[str, ...], roots: tuple[Path, ...]) -> str:
    digests = sorted(hashlib.sha256(path.read_bytes()).digest() for path in sources(modules, roots))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]
