"""The pieces of a report."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import pandas as pd

from tiebout.caveats import Caveat, distinct
from tiebout.engine.results import Result


@dataclass
class Table:
    """`data` goes to CSV in full. `shown`, if given, is the text that the page and LaTeX print instead."""

    name: str
    title: str
    data: pd.DataFrame
    note: str = ""
    shown: pd.DataFrame | None = None
    warnings: list[Caveat] = field(default_factory=list)
    folded: bool = False


@dataclass
class Plot:
    name: str
    title: str
    figure: Any
    note: str = ""
    warnings: list[Caveat] = field(default_factory=list)


@dataclass
class Finding:
    text: str
    warnings: list[Caveat] = field(default_factory=list)


class Part(IntEnum):
    """Chapters are in this order, and then in the order of the families."""

    DATA = 1
    ESTIMATES = 2
    SCENARIOS = 3
    CHECKS = 4


@dataclass
class Chapter:
    title: str
    text: str
    exhibits: list[Table | Plot] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    part: Part = Part.ESTIMATES


def attributed(results: Mapping[str, Result]) -> list[Caveat]:
    """Each warning once, with the specifications that it concerns."""
    owners: dict[str, list[str]] = {}
    for name, result in results.items():
        for warning in distinct(result.warnings):
            owners.setdefault(warning.text, []).append(name)
    return [
        item
        if len(owners[item.text]) == len(results)
        else replace(item, text=f"[{', '.join(owners[item.text])}] {item.text}")
        for item in distinct(item for result in results.values() for item in result.warnings)
    ]


def stacked(tables: Mapping[str, pd.DataFrame | None], label: str = "specification") -> pd.DataFrame:
    """One table from several, with a first column that says which."""
    parts = {name: table for name, table in tables.items() if table is not None and len(table)}
    if not parts:
        return pd.DataFrame(columns=[label])
    return pd.concat(parts, names=[label]).reset_index(level=0).reset_index(drop=True)
