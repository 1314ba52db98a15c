"""The pieces of a report, and how numbers are shown in them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from tiebout.records import Record


@dataclass
class Table:
    """`data` goes to CSV in full. `shown`, if given, is the text that the page and LaTeX print instead."""

    name: str
    title: str
    data: pd.DataFrame
    note: str = ""
    shown: pd.DataFrame | None = None
    warnings: list[str] = field(default_factory=list)
    folded: bool = False


@dataclass
class Plot:
    name: str
    title: str
    figure: Any
    note: str = ""
    warnings: list[str] = field(default_factory=list)


@dataclass
class Finding:
    text: str
    warnings: list[str] = field(default_factory=list)


@dataclass
class Chapter:
    title: str
    text: str
    exhibits: list[Table | Plot] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def number(value: Any, digits: int = 3) -> str:
    """Three significant digits, whole numbers in full, and a dash for a value that does not exist."""
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return "\N{EN DASH}"
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    size = abs(value)
    if math.isinf(size):
        text = "infinite" if value > 0 else "-infinite"
    elif size >= 1e10 or 0 < size < 1e-4:
        text = f"{value:.{max(digits - 2, 1)}e}"
    elif size >= 10 ** (digits - 1) or value == int(value):
        text = f"{value:,.0f}"
    else:
        text = f"{value:.{digits - 1 - math.floor(math.log10(size))}f}"
    return "\N{MINUS SIGN}" + text[1:] if text.startswith("-") else text


def percent(value: float) -> str:
    return (
        number(value)
        if pd.isna(value)
        else f"{100 * value:.1f}%".replace("-0.0%", "0.0%").replace("-", "\N{MINUS SIGN}")
    )


def labelled(frame: pd.DataFrame, headings: Mapping[str, str], percents: Iterable[str] = ()) -> pd.DataFrame:
    """The columns that have a heading and exist, as text."""
    percents = set(percents)
    columns = {name: heading for name, heading in headings.items() if name in frame}
    return pd.DataFrame(
        {heading: frame[name].map(percent if name in percents else number) for name, heading in columns.items()}
    )


def texts(*records: Record) -> list[str]:
    return list(dict.fromkeys(warning.text for record in records for warning in record.warnings))


def attributed(records: Mapping[str, Record]) -> list[str]:
    """Each warning once, with the specifications that it concerns."""
    owners: dict[str, list[str]] = {}
    for name, record in records.items():
        for text in texts(record):
            owners.setdefault(text, []).append(name)
    return [text if len(names) == len(records) else f"[{', '.join(names)}] {text}" for text, names in owners.items()]


def stacked(records: Mapping[str, Record], table: str, label: str) -> pd.DataFrame:
    """One table from several records, with a first column that says which."""
    parts = {name: record.tables[table] for name, record in records.items() if len(record.tables.get(table, ()))}
    if not parts:
        return pd.DataFrame(columns=[label])
    return pd.concat(parts, names=[label]).reset_index(level=0).reset_index(drop=True)
