"""Typed results of stages. A result's DataFrames are stored as a record's tables, and its other fields as facts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, is_dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Self, Union, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd

from tiebout.engine.records import Record
from tiebout.numerics.arrays import Array
from tiebout.warnings import ResultWarning, distinct

# A field of this type holds tables whose names are not known in advance. A result may have one.
NamedTables = Mapping[str, pd.DataFrame]


@dataclass(kw_only=True)
class Result:
    """The base of what every stage returns. Each stage's subclass adds its own fields."""

    warnings: list[ResultWarning] = field(default_factory=list)

    def messages(self) -> list[str]:
        """The text of each distinct warning."""
        return [warning.text for warning in distinct(self.warnings)]

    def gravest(self) -> str:
        """The grave warnings, for a cell of a table."""
        return " ".join(item.text for item in distinct(self.warnings) if item.is_grave)

    def record(self) -> Record:
        """The result in its stored form."""
        tables, facts = {}, {}
        for name, hint in get_type_hints(type(self)).items():
            value = getattr(self, name)
            if hint == NamedTables:
                tables.update(value)
            elif isinstance(value, pd.DataFrame):
                tables[name] = value
            elif name != "warnings":
                facts[name] = value
        return Record(tables, facts, self.warnings)

    def write(self, path: str | Path) -> None:
        """Store it, as one JSON file or as a folder of Parquet files."""
        self.record().write(path)

    @classmethod
    def of(cls, record: Record) -> Self:
        """Restore a result. Fields that only a subclass has are passed over, and those added since take defaults."""
        values: dict[str, Any] = {"warnings": record.warnings}
        for name, hint in get_type_hints(cls).items():
            if hint == NamedTables:
                values[name] = record.tables
            elif name in record.facts:
                values[name] = _restored(record.facts[name], hint)
            elif name in record.tables:
                values[name] = record.tables[name]
        return cls(**values)


def _restored(value: Any, hint: Any) -> Any:
    """From JSON's lists and objects to arrays and dataclasses."""
    origin, arguments = get_origin(hint), get_args(hint)
    if value is None:
        return None
    if hint == Array:  # what this alias is made of differs between versions of NumPy
        return np.asarray(value)
    if origin in (UnionType, Union):
        return _restored(value, next(option for option in arguments if option is not NoneType))
    if origin is list:
        return [_restored(item, arguments[0]) for item in value]
    if origin is dict:
        return {key: _restored(item, arguments[1]) for key, item in value.items()}
    if isinstance(hint, type) and is_dataclass(hint):
        hints = get_type_hints(hint)
        return hint(**{name: _restored(item, hints[name]) for name, item in value.items() if name in hints})
    return value
