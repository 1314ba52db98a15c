"""The format in which a stage's result is stored: named tables, facts and warnings, with a version."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, is_dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from tiebout.engine.files import atomic
from tiebout.errors import InputError
from tiebout.warnings import ResultWarning, warn

FORMAT_VERSION = 2


@dataclass
class Record:
    """A stored result. `facts` are whatever JSON can hold."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    warnings: list[ResultWarning] = field(default_factory=list)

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
    def read(cls, path: str | Path) -> "Record":
        """Read what `write` wrote, in this version or an earlier one."""
        path = Path(path)
        stored = json.loads((path / "record.json" if path.is_dir() else path).read_text(encoding="utf-8"))
        version = stored.get("format_version")
        if version not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"{path} has format version {version}, and this tiebout reads versions up to {FORMAT_VERSION}. "
                "Upgrade tiebout, or delete the file to compute it again."
            )
        if version == 1:
            warnings = [warn("unclassified", subject, text) for subject, text in stored["warnings"]]
        else:
            warnings = [ResultWarning(**warning) for warning in stored["warnings"]]
        if path.is_dir():
            return cls(_ParquetFolder(path), stored["facts"], warnings)
        return cls({name: pd.DataFrame(data) for name, data in stored["tables"].items()}, stored["facts"], warnings)


class _ParquetFolder(Mapping[str, pd.DataFrame]):
    """Reads a table when it is first used, since few stages need the sales."""

    def __init__(self, folder: Path) -> None:
        self._files = {file.stem: file for file in sorted(folder.glob("*.parquet"))}
        self._loaded: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._loaded:
            self._loaded[name] = pd.read_parquet(self._files[name])
        return self._loaded[name]

    def __contains__(self, name: object) -> bool:
        return name in self._files

    def __iter__(self) -> Iterator[str]:
        return iter(self._files)

    def __len__(self) -> int:
        return len(self._files)


def _plain(value: Any) -> Any:
    return vars(value) if is_dataclass(value) else value.tolist()
