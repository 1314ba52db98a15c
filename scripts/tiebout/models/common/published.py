"""The papers' exhibits and numbers, and which output of which study answers each."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import pandas as pd
import yaml

from tiebout.tables.sections import Section

Kind = Literal["replicated", "public_data", "recovered", "compared", "needs_data"]
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TEXT_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # it reads every value as text


class Exhibit(Section):
    """One table or figure of a paper, with its printed numbers.

    `rows` and `columns` carry the labels of our own table, named by `output`. `errors` are laid out as `rows`.
    `kinds` overrides `kind` for a row or column. Ours is multiplied by a row's entry in `factors`: a number, or the
    name of a factor that the simulation records. `rejects` has the value of a row that the paper rejects. `stand_in`
    is a note that holds only for the simulated study, and `stand_in_only` marks an exhibit for that study alone.

    `aliases` has our label for any row or column that goes by another, and `public_aliases` the words that differ in
    the public study's. `where` picks rows of our table, and `label` is the column that then names them. With
    `open_rows`, ours may have rows that the paper lacks. `needs` says what to supply for a number that a study lacks.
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
    aliases: dict[str, str] = {}
    public_aliases: dict[str, str] = {}
    where: dict[str, float | str] = {}
    label: str = ""
    open_rows: bool = False
    needs: str = ""

    def numbers(self) -> pd.DataFrame:
        """The printed values as a table, with the labels of our own."""
        return pd.DataFrame.from_dict(self.rows, orient="index", columns=self.columns, dtype=float)

    def std_errors(self) -> pd.DataFrame:
        """The printed standard errors, laid out as `numbers` and missing where the paper gives none."""
        printed = pd.DataFrame.from_dict(self.errors, orient="index", columns=self.columns, dtype=float)
        return printed.reindex(list(self.rows))


class Paper(Section):
    """A paper's exhibits, the simulated `study` that stands in for its data, and the one on `public` data.

    `places` has the real name of each simulated place.
    """

    paper: str
    study: str
    public: str
    places: dict[str, str] = {}
    exhibits: list[Exhibit]


class Published:
    """The papers' numbers (YAML files) and our reference runs (CSV files), each by the stem of its file's name."""

    def __init__(self, files: Iterable[str | Path]) -> None:
        paths = sorted(map(Path, files))
        self._files = {path.stem: path for path in paths if path.suffix == ".yaml"}
        self.papers = {
            name: Paper.model_validate(yaml.load(path.read_bytes(), _LOADER)) for name, path in self._files.items()
        }
        self._references = {path.stem: path for path in paths if path.suffix == ".csv"}

    def reference(self, name: str) -> pd.DataFrame:
        """A stored run of our own, from which a tolerance is taken."""
        return pd.read_csv(self._references[name], comment="#")

    def digits(self, paper: str) -> dict[tuple[str, str], tuple[str, str]]:
        """Each number and its error with the digits that the paper prints, by exhibit and 'row [column]'."""
        found = {}
        for exhibit in yaml.load(self._files[paper].read_bytes(), _TEXT_LOADER)["exhibits"]:
            for row, values in exhibit.get("rows", {}).items():
                errors = exhibit.get("errors", {}).get(row, ["null"] * len(values))
                for column, *pair in zip(exhibit["columns"], values, errors):
                    value, error = (text.replace("null", "") for text in pair)
                    found[exhibit["exhibit"], f"{row} [{column}]"] = value, error
        return found

    def numbers(self, paper: str, exhibit: str) -> pd.DataFrame:
        """The printed values of one exhibit. `paper` is the stem of the paper's file."""
        return next(item for item in self.papers[paper].exhibits if item.exhibit == exhibit).numbers()
