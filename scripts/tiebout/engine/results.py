"""Typed results of stages. A result's DataFrames are stored as a record's tables, and its other fields as facts."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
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
        return [warning.text for warning in distinct(self.warnings)]

    def gravest(self) -> str:
        return " ".join(item.text for item in distinct(self.warnings) if item.is_grave)

    def record(self) -> Record:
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
        for name, key, hint in _stored_fields(cls, {*record.facts, *record.tables}):
            if hint == NamedTables:
                values[name] = record.tables
            elif key in record.facts:
                values[name] = _restored(record.facts[key], hint)
            elif key in record.tables:
                values[name] = record.tables[key]
        return cls(**values)


def _stored_fields(kind: Any, stored: Container[str]) -> Iterator[tuple[str, str, Any]]:
    """Each field's name, its key among those `stored`, and its type. A renamed field says what it was `formerly`."""
    owner = get_origin(kind) or kind
    hints = get_type_hints(owner)
    for item in fields(owner):
        hint = hints[item.name]
        if getattr(hint, "__parameters__", ()) and owner is not kind:  # as the content of an Alternative[float]
            hint = hint[get_args(kind)]
        yield item.name, item.name if item.name in stored else item.metadata.get("formerly", ""), hint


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
    if is_dataclass(origin or hint):
        stored = _stored_fields(hint, value)
        return (origin or hint)(**{name: _restored(value[key], kind) for name, key, kind in stored if key in value})
    return value
