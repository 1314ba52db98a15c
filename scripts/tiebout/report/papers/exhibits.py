"""Write one of a paper's tables or figures, and say in a line how the sources differ."""

import math
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from tiebout.engine.running import Finished
from tiebout.errors import in_words
from tiebout.exhibits.font import short_font
from tiebout.exhibits.latex import latex_table
from tiebout.exhibits.pieces import Plot
from tiebout.exhibits.printing import Printout
from tiebout.exhibits.style import GREY, one_above_another, panels
from tiebout.exhibits.writers import write_csv
from tiebout.models.common.published import Paper, Published
from tiebout.report.papers.layout import Layout, Reading
from tiebout.report.papers.results import PaperExhibit
from tiebout.report.papers.sheet import OTHER_ROWS, Place, Sheet
from tiebout.report.papers.sources import ORIGINAL, PUBLIC, STAND_IN, Source, sources_of
from tiebout.report.scorecard import COLUMNS
from tiebout.study.settings import StudyFile

PAGE_WIDTH = 56.0  # in ems of a footnote, between the margins of exhibits.tex
WHO = {STAND_IN: "the stand-in", PUBLIC: "the public data", ORIGINAL: "your study"}


def table(
    paper: str,
    name: str,
    studies: dict[str, StudyFile],
    finished: Finished,
    published: list[Path],
    reading: Path,
    results: Path,
    written: list[Path],
) -> PaperExhibit:
    """Write the table of this `name` as LaTeX and CSV, from those stages of the `studies` that it uses."""
    layout, numbers = _layout(reading, name), Published(published)
    own, sources = numbers.papers[paper], list(sources_of(layout, paper, studies, finished, published, results))
    sheet = Sheet(layout, own, numbers.digits(paper), sources, own.public in studies)
    grid, scorecard = sheet.grid(), _scorecard(own, sources)
    note = " ".join(filter(None, [layout.note, _kinds(sheet), grid.legend()]))
    tex, csv = _files(results, paper, layout, written, "tex", "csv")
    source = latex_table(grid, f"{paper}:{layout.stem}", layout.title, note, called=name, width=PAGE_WIDTH)
    tex.write_text(source, encoding="utf-8")
    write_csv(sheet.data(), csv)
    differs = " ".join(filter(None, [_example(sheet), _why(layout, sources), *_gaps(sheet)]))
    return PaperExhibit(
        name=name, stem=layout.stem, title=layout.title, note=note, differs=differs, scorecard=scorecard, grid=grid
    )


def figure(
    paper: str,
    name: str,
    studies: dict[str, StudyFile],
    finished: Finished,
    published: list[Path],
    reading: Path,
    results: Path,
    written: list[Path],
) -> PaperExhibit:
    """Write the figure of this `name` as PDF and PNG, with a panel for each study that can draw it."""
    layout, own = _layout(reading, name), Published(published).papers[paper]
    sources = list(sources_of(layout, paper, studies, finished, published, results))
    plots = {_panel_title(item): plot for item in sources for _, plot in item.answers if isinstance(plot, Plot)}
    missing = [
        f"There is no panel for {WHO[item.role]}. {exhibit.needs}".strip()
        for item in sources
        for exhibit, plot in item.answers
        if plot is None
    ]
    if own.public not in studies and any(item.role == STAND_IN and not item.is_replication for item in sources):
        missing.append("The public data were not run.")
    draws: dict[str, Any] = {title: plot.draw for title, plot in plots.items()}
    pdf, _ = _files(results, paper, layout, written, "pdf", "png")
    with short_font():
        Printout(layout.stem, partial(one_above_another, draws or {"Not drawn": _blank})).write(pdf.parent)
    note = _figure_note(plots)
    differs = " ".join(filter(None, [_why(layout, sources), *missing]))
    return PaperExhibit(
        name=name, stem=layout.stem, title=layout.title, note=note, differs=differs, scorecard=_scorecard(own, sources)
    )


def _layout(reading: Path, name: str) -> Layout:
    return next(layout for layout in Reading.read(reading).exhibits if layout.name == name)


def _files(results: Path, paper: str, layout: Layout, written: list[Path], *endings: str) -> list[Path]:
    paths = [results / "papers" / paper / f"{layout.stem}.{ending}" for ending in endings]
    paths[0].parent.mkdir(parents=True, exist_ok=True)
    written += paths
    return paths


def _scorecard(paper: Paper, sources: list[Source]) -> pd.DataFrame:
    studies = {source.scorecard.study.name: source for source in reversed(sources)}.values()
    rows = [row for item in studies for answer in item.answers for row in item.scorecard.exhibit_rows(paper, *answer)]
    return pd.DataFrame(rows, columns=COLUMNS)


def _panel_title(source: Source) -> str:
    if source.is_replication:
        return "Replicated (from the paper's own numbers)"
    if source.scorecard.study.simulated:
        return f"{source.label} (simulated data)"
    return f"{source.label} (not the paper's own)" if source.role == PUBLIC else source.label


def _figure_note(plots: dict[str, Plot]) -> str:
    """Each sentence of the panels' notes once, after the name of its panel unless all have it."""
    owners: dict[str, list[str]] = {}
    for title, plot in plots.items():
        for sentence in re.findall(r"\S.*?\.(?= |$)", plot.note):
            if not re.fullmatch("\u201c.*\u201d.", sentence):  # it would only name the specification
                owners.setdefault(sentence, []).append(title.partition(" (")[0])
    return " ".join(text if len(own) == len(plots) else f"{own[0]}: {text}" for text, own in owners.items())


def _blank() -> Figure:
    drawn, (axes,) = panels(height=0.6)
    axes.text(0, 0.5, "No study of this run has what it needs.", color=GREY)
    axes.set_axis_off()
    return drawn


def _kinds(sheet: Sheet) -> str:
    """One sentence on what kind of number each source gives."""
    clauses = []
    for source in {source.scorecard.study.name: source for source in sheet.sources}.values():
        study = source.scorecard.study
        kinds = {sheet.ours(source, place).kind for place in sheet.places()} - {"needs_data", ""}
        if source.is_replication:
            clauses.append("our numbers are replicated without the paper's data")
        elif kinds and study.simulated:
            aim = "to see if they are recovered" if "recovered" in kinds else "and is only compared"
            clauses.append(f"{WHO[source.role]} is simulated from the paper's estimates, {aim}")
        elif kinds:
            clauses.append(
                "the public data are not the paper's own" if source.role == PUBLIC else "your study replicates it"
            )
    text = "; ".join(clauses)
    return f"{text[0].upper()}{text[1:]}." if text else ""


def _example(sheet: Sheet) -> str:
    """The layout's own example of how the sources differ, with its numbers."""
    if sheet.layout.example is None:
        return ""
    row, column, words = sheet.layout.example
    place = Place(next(iter(sheet.layout.panels), ""), row, column)
    parts = [f"{sheet.published(place).above} in the paper"]
    for source in sheet.sources:
        entry = sheet.ours(source, place)
        if not math.isnan(entry.value):
            year = source.label.partition(", ")[2]
            parts.append(f"{entry.above} in {WHO[source.role]}{f' of {year}' if year else ''}")
    return f"{words} is {in_words(parts)}."


def _why(layout: Layout, sources: list[Source]) -> str:
    """The layout's reasons concern the shipped studies, and not a user's own."""
    return layout.differs if any(source.role != ORIGINAL for source in sources) else ""


def _gaps(sheet: Sheet) -> Iterator[str]:
    """A sentence on the paper's numbers that some sources lack. A table whose rows are each study's own has none."""
    lacks: dict[str, list[str]] = {}
    for source in {source.scorecard.study.name: source for source in sheet.sources}.values():
        if OTHER_ROWS not in sheet.layout.rows and (labels := _lacking(sheet, source)):
            lacks.setdefault("; ".join(labels), []).append(WHO[source.role])
    for names, who in lacks.items():
        yield f"Not in {' or '.join(who)}: {names.rstrip('.')}."


def _lacking(sheet: Sheet, source: Source) -> list[str]:
    """The labels of the panels, rows, groups and columns in which a source has none of the paper's numbers."""
    kinds = {place: kind for place in sheet.places() if (kind := sheet.ours(source, place).kind)}
    left = {place for place, kind in kinds.items() if kind == "needs_data"}
    headings = {key: heading.partition(" | ") for key, heading in sheet.layout.columns.items()}
    groups = {key: group for key, (group, _, rest) in headings.items() if rest}
    columns = {key: " ".join(parts[::2]).strip() for key, parts in headings.items()}
    names = []
    for part, labels in ((0, sheet.layout.panels), (1, sheet.rows), (2, groups), (2, columns)):
        for label in filter(None, dict.fromkeys(labels.values())):
            whole = {place for place in kinds if labels.get(place[part]) == label}
            if whole & left and all(kinds[place] == "needs_data" for place in whole):
                names.append(label)
                left -= whole
    return names + [f"{columns[place.column]} for {sheet.rows[place.row]}" for place in sorted(left)]
