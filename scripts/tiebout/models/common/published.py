"""The papers' exhibits and numbers, and which output of which study answers each."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import pandas as pd
import yaml

from tiebout.tables.sections import Section

Kind = Literal["replicated", "recovered", "compared", "needs_data"]
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class Exhibit(Section):
    """One table or figure of a paper, with its printed numbers.

    `rows` and `columns` carry the labels of our own table, named by `output`. `errors` are laid out as `rows`.
    `kinds` overrides `kind` for a row or column. Ours is multiplied by a row's entry in `factors`: a number, or the
    name of a factor that the simulation records. `rejects` has the value of a row that the paper rejects. `stand_in`
    is a note that holds only for the simulated study, and `stand_in_only` marks an exhibit for that study alone.
    """

    exhibit: str
    kind: Kind
    output: str = ""
    study: str = ""
    note: str = ""
    stand_in: str = ""
    stand_in_only: bool = False
    columns: list[str] = []
    rows: dict[str, list[float | None]] = {}
    errors: dict[str, list[float | None]] = {}
    rejects: dict[str, float] = {}
    kinds: dict[str, Kind] = {}
    factors: dict[str, float | str] = {}

    def numbers(self) -> pd.DataFrame:
        """The printed values as a table, with the labels of our own."""
        return pd.DataFrame.from_dict(self.rows, orient="index", columns=self.columns, dtype=float)

    def std_errors(self) -> pd.DataFrame:
        """The printed standard errors, laid out as `numbers` and missing where the paper gives none."""
        printed = pd.DataFrame.from_dict(self.errors, orient="index", columns=self.columns, dtype=float)
        return printed.reindex(list(self.rows))


class Paper(Section):
    """A paper's exhibits, and the simulated `study` that stands in for its data.

    `places` has the real name of each simulated place.
    """

    paper: str
    study: str
    places: dict[str, str] = {}
    exhibits: list[Exhibit]


class Published:
    """The papers' numbers (YAML files) and our reference runs (CSV files), each by the stem of its file's name."""

    def __init__(self, files: Iterable[str | Path]) -> None:
        paths = sorted(map(Path, files))
        self.papers = {
            path.stem: Paper.model_validate(yaml.load(path.read_bytes(), _LOADER))
            for path in paths
            if path.suffix == ".yaml"
        }
        self._references = {path.stem: path for path in paths if path.suffix == ".csv"}

    def reference(self, name: str) -> pd.DataFrame:
        """A stored run of our own, from which a tolerance is taken."""
        return pd.read_csv(self._references[name], comment="#")

    def numbers(self, paper: str, exhibit: str) -> pd.DataFrame:
        """The printed values of one exhibit. `paper` is the stem of the paper's file."""
        return next(item for item in self.papers[paper].exhibits if item.exhibit == exhibit).numbers()
