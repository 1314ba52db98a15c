"""Run a study file from Python, and open the results of any run."""

import html
import json
import signal
import warnings
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from tiebout.engine.launcher import launch, snakemake_command
from tiebout.engine.records import Record
from tiebout.errors import InputError
from tiebout.report.terminal import SUMMARY

_NAMES = ("study", "scenario", "specification", "community", "group", "parameter")  # they stay text, even if digits


@dataclass(frozen=True, repr=False)
class Results:
    """The results of a run, in its `folder`. `run` and `open_results` return it, and a notebook shows it as the brief.

    With several `studies`, each table gains a first column ``study``, and names are as in ``my_metro/communities``.

    Attributes
    ----------
    answers, estimates, welfare, benefits : pandas.DataFrame
        comparison.csv, with each area's mean and its verdict, and the files of those names. See docs/outputs.md.
    tables : dict of str to pandas.DataFrame
        The inputs, as they were checked and pooled.
    """

    folder: Path
    studies: list[str]

    @cached_property
    def answers(self) -> pd.DataFrame:
        """Mean WTP, its interval and its verdict, for each scenario and specification."""
        return self._stacked("comparison")

    @cached_property
    def estimates(self) -> pd.DataFrame:
        return self._stacked("estimates")

    @cached_property
    def welfare(self) -> pd.DataFrame:
        """WTP by scenario and community."""
        return self._stacked("welfare")

    @cached_property
    def benefits(self) -> pd.DataFrame:
        """Each policy's total and present value."""
        return self._stacked("benefits")

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The checked and pooled inputs, by name."""
        found = {}
        for study in self.studies:
            folder = self.folder / study / "stages" / "data" / "main" / "tables"
            for name, table in Record.read(folder).tables.items() if (folder / "record.json").exists() else ():
                found[self._key(study, name)] = table.loc[:, ~table.columns.str.startswith("_")]
        return found

    def figures(self) -> dict[str, Any]:
        """The report's figures by name, as pictures in Matplotlib figures. Their PDFs are in the study's folder."""
        from matplotlib.image import imread

        from tiebout.exhibits.printing import DPI
        from tiebout.exhibits.style import NotebookFigure

        figures = {}
        for study in self.studies:
            for path in sorted((self.folder / study / "figures").glob("*.png")):
                picture = (255 * imread(path)).round().astype("uint8")
                figure = NotebookFigure(figsize=(picture.shape[1] / DPI, picture.shape[0] / DPI), dpi=DPI)
                figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[]).imshow(picture)
                figures[self._key(study, path.stem)] = figure
        return figures

    def __repr__(self) -> str:
        summary = self.folder / SUMMARY
        return summary.read_text(encoding="utf-8") if summary.exists() else f"Results in {self.folder}"

    def _repr_html_(self) -> str | None:
        page = self.folder / "report.html"
        if not page.exists():
            return None
        # In a frame, the page's styles and the notebook's cannot disturb each other.
        source = html.escape(page.read_text(encoding="utf-8"))
        return f'<iframe title="Report" sandbox="allow-scripts" width="100%" height="700" srcdoc="{source}"></iframe>'

    def _key(self, study: str, name: str) -> str:
        return name if len(self.studies) == 1 else f"{study}/{name}"

    def _stacked(self, name: str) -> pd.DataFrame:
        paths = {study: self.folder / study / f"{name}.csv" for study in self.studies}
        tables = {study: _read(path) for study, path in paths.items() if path.exists()}
        if len(self.studies) == 1 or not tables:
            return next(iter(tables.values()), pd.DataFrame())
        return pd.concat(tables, names=["study"]).reset_index(level=0).reset_index(drop=True)


def _read(path: Path) -> pd.DataFrame:
    """A headline file, without the apostrophes that keep a spreadsheet from running its text."""
    table = pd.read_csv(path, dtype=dict.fromkeys(_NAMES, "str"), keep_default_na=False, na_values=[""])
    return table.replace(r"^'(?=[=+\-@\t\r])", "", regex=True)


def run(study: str | PathLike, results: str | PathLike = "results", cores: int | None = None) -> Results:
    """Run a study as ``tiebout run`` does, showing its progress. The two share one cache.

    Parameters
    ----------
    study : str or path
        A study file, or the name of a shipped study.
    results : str or path, default "results"
        The folder to write to.
    cores : int, optional
        How many to use. By default it uses all.

    Raises
    ------
    InputError
        If the study could not be run. If only some of its estimates fail, the rest are returned with a warning.
    """
    if not isinstance(study, str | PathLike):
        raise InputError("run() takes the path of a study file. For DataFrames, call tiebout.estimate.")
    folder = Path(results).expanduser().resolve()
    ended = launch(snakemake_command(str(study), folder, "quick", str(cores or "all"), None, []), folder)
    if ended.exit_code == 128 + signal.SIGINT:
        raise KeyboardInterrupt
    if ended.failures is None:
        raise InputError(ended.last_words.removeprefix("Error: "))
    if ended.failures:
        warnings.warn("\n".join(["Not everything could be answered.", *ended.failures]), stacklevel=2)
    return open_results(folder)


def open_results(folder: str | PathLike) -> Results:
    """Open what a run wrote, without computing anything.

    Parameters
    ----------
    folder : str or path
        The results of a run, or the folder of one study inside them.

    Raises
    ------
    InputError
        If it holds no results.
    """
    path = Path(folder).expanduser().resolve()
    if (path / "stages").is_dir():
        return Results(path.parent, [path.name])
    studies = sorted(file.parent.name for file in path.glob("*/stages"))
    if (path / "manifest.json").exists():  # the folder may also hold the studies of earlier runs
        studies = list(json.loads((path / "manifest.json").read_bytes())["studies"])
    if not studies:
        raise InputError(f"{path} holds no results. Name the folder that has report.html, or call tiebout.run first.")
    return Results(path, studies)
