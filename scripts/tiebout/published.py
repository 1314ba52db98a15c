"""The papers' exhibits and numbers, and which output of which study answers each."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import pandas as pd
import yaml

from tiebout.sections import Section

Kind = Literal["replicated", "recovered", "compared", "needs_data"]


class Exhibit(Section):
    """`rows` and `columns` carry the labels of our own table, named by `output`.

    `kinds` overrides `kind` for a row or column. Ours is multiplied by a row's entry in `factors`: a number, or the
    name of a factor that the simulation records.
    """

    exhibit: str
    kind: Kind
    output: str = ""
    study: str = ""
    note: str = ""
    columns: list[str] = []
    rows: dict[str, list[float | None]] = {}
    kinds: dict[str, Kind] = {}
    factors: dict[str, float | str] = {}

    def numbers(self) -> pd.DataFrame:
        return pd.DataFrame.from_dict(self.rows, orient="index", columns=self.columns, dtype=float)


class Paper(Section):
    paper: str
    study: str
    exhibits: list[Exhibit]


class Published:
    """Papers by the stem of their file's name."""

    def __init__(self, files: Iterable[str | Path]) -> None:
        paths = sorted(map(Path, files))
        self.papers = {path.stem: Paper.model_validate(yaml.safe_load(path.read_bytes())) for path in paths}

    def numbers(self, paper: str, exhibit: str) -> pd.DataFrame:
        return next(item for item in self.papers[paper].exhibits if item.exhibit == exhibit).numbers()
