"""What one stage hands to the next: named tables, facts and warnings, versioned and written atomically."""

import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from tiebout.errors import InputError

FORMAT_VERSION = 1


class Caveat(NamedTuple):
    """A warning, and the parameter or quantity that it should be shown beside."""

    subject: str
    text: str


@dataclass
class Record:
    """A stage's result."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    warnings: list[Caveat] = field(default_factory=list)

    def write(self, path: str | Path) -> None:
        """Write one JSON file if the name ends in .json; otherwise a folder with the tables in Parquet."""
        header = {"format_version": FORMAT_VERSION, "facts": self.facts, "warnings": self.warnings}
        with atomic(path) as draft:
            if draft.suffix == ".json":
                tables = {name: table.to_dict("list") for name, table in self.tables.items()}
                draft.write_text(json.dumps(header | {"tables": tables}, default=_plain), encoding="utf-8")
                return
            draft.mkdir()
            for name, table in self.tables.items():
                table.to_parquet(draft / f"{name}.parquet", index=False)
            (draft / "record.json").write_text(json.dumps(header, default=_plain), encoding="utf-8")

    @classmethod
    def read(cls, path: str | Path, only: Iterable[str] | None = None) -> "Record":
        """Read what `write` wrote. `only` names the tables to load from a folder."""
        path = Path(path)
        stored = json.loads((path / "record.json" if path.is_dir() else path).read_text(encoding="utf-8"))
        if stored.get("format_version") != FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {stored.get('format_version')}, and this tiebout reads version "
                f"{FORMAT_VERSION}. Upgrade tiebout, or delete the file to compute it again."
            )
        tables = {name: pd.DataFrame(columns) for name, columns in stored.get("tables", {}).items()}
        if path.is_dir():
            files = sorted(path.glob("*.parquet"))
            tables = {file.stem: pd.read_parquet(file) for file in files if only is None or file.stem in only}
        return cls(tables, stored["facts"], [Caveat(*warning) for warning in stored["warnings"]])


def _plain(value: Any) -> Any:
    return value.tolist()


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Give a draft path for a file or folder, which takes the real name only once it is whole."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".draft-{os.getpid()}-{path.name}")
    _remove(draft)
    try:
        yield draft
        if draft.is_dir():
            _remove(path)
        draft.replace(path)
    finally:
        _remove(draft)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
