"""Write one study's tables and figures, and the record from which the report is rendered."""

import json
import shutil
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from tiebout.engine.files import atomic
from tiebout.engine.records import Record
from tiebout.engine.running import Finished
from tiebout.engine.tidying import OUTDATED
from tiebout.errors import listing
from tiebout.exhibits.font import short_font
from tiebout.exhibits.grid import MARKS, Grid
from tiebout.exhibits.latex import latex_table
from tiebout.exhibits.numbers import number
from tiebout.exhibits.pieces import Chapter, Finding, Plot, Table
from tiebout.exhibits.printing import DRAWN, Printout, write_figures
from tiebout.exhibits.word import write_word
from tiebout.exhibits.writers import write_csv
from tiebout.models.common.draws import ARTIFICIAL
from tiebout.models.common.published import Published
from tiebout.report.contents import contents
from tiebout.report.results import Shown, ShownAnswer, ShownChapter, StudyPage
from tiebout.report.scorecard import Scorecard
from tiebout.sources.common import Generating
from tiebout.study.settings import StudyFile
from tiebout.tables.results import Inputs
from tiebout.warnings import distinct, warn

KINDS = {  # as a caption says them
    "replicated": "replicated",
    "public_data": "public data, not the paper's own",
    "recovered": "recovered",
    "compared": "compared",
}


def scorecard_of(study: StudyFile, finished: Finished, published: list[Path], folder: Path) -> Scorecard:
    if study.replicates and any(map(_is_artificial, finished.each("tables", Inputs).values())):
        study = study.model_copy(update={"simulated": True})
    generating = folder / "inputs" / "source.json"
    factors = Generating.of(Record.read(generating)).factors if study.source and generating.exists() else {}
    return Scorecard(Published(published), study, factors)


def exhibits(
    study: StudyFile,
    finished: Finished,
    fits: Finished,
    scenarios: Finished,
    published: list[Path],
    code: str,
    results: Path,
    written: list[Path],
    threads: int = 1,
) -> StudyPage:
    """Write a study's tables and figures, and return what the report shows of it.

    `finished` holds all of its stages, of which `fits` are the estimates and `scenarios` the valuations. `published`
    are the files of the papers' numbers. `code` is the hash of the library. Each file that is made under `results` is
    added to `written`.
    """
    folder = results / study.name
    scorecard = scorecard_of(study, finished, published, folder)
    study = study.model_copy(update={"simulated": scorecard.study.simulated})
    gathered = contents(study, finished, scenarios)
    _separate_names(gathered.exhibits())
    originals = folder / "stages" / "exhibits"
    with (
        short_font(names_in(study, finished)) as lacking,
        atomic(originals / "tables") as tables,
        atomic(originals / "figures") as figures,
    ):
        tables.mkdir()
        figures.mkdir()
        printouts: list[Printout] = []

        def written_out(chapter: Chapter) -> ShownChapter:
            items = [_write(item, scorecard, tables, printouts) for item in chapter.exhibits]
            return ShownChapter(chapter.title, chapter.text, items)

        shown = list(map(written_out, gathered.chapters))
        answers = [
            ShownAnswer(
                written_out(item.chapter),
                item.chapter.findings[0],
                *item.verdict,
                item.evidence,
                item.brief,
                item.distinction,
            )
            for item in gathered.answers
        ]
        drawn = write_figures(printouts, figures, results / OUTDATED / originals.relative_to(results), code, threads)
    with atomic(originals / DRAWN) as draft:
        draft.write_text(json.dumps(drawn), encoding="utf-8")
    written.append(originals / DRAWN)
    for original in sorted(originals.glob("[tf]*/*")):  # tables and figures
        copy = folder / original.relative_to(originals)
        written += [original, copy]
        with atomic(copy) as draft:
            shutil.copyfile(original, draft)
    return StudyPage(
        **study.model_dump(include={"name", "title", "description", "simulated", "source"}),
        settings=study.model_dump(mode="json"),
        answers=answers,
        titles=dict(gathered.titles),
        chapters=shown,
        findings=_warned_once(
            [*(item for chapter in gathered.chapters for item in chapter.findings), *_boxes(lacking)]
        ),
        failures=_failures(finished, fits, scenarios),
        scorecard=scorecard.rows([item for chapter in gathered.chapters for item in chapter.exhibits]),
    )


def names_in(study: StudyFile, finished: Finished) -> str:
    """The user's own text that a figure may show."""
    tables = [inputs.tables.get("communities") for inputs in finished.each("tables", Inputs).values()]
    places = [table.filter(["community", "group"]).to_csv() for table in tables if table is not None]
    keys = {"labels", "currency", "amenities", "specifications", "scenarios"}
    return "".join([json.dumps(study.model_dump(mode="json", include=keys), ensure_ascii=False), *places])


def _boxes(lacking: str) -> list[Finding]:
    text = f"No installed font has {listing(lacking)}, so these letters cannot be drawn in the figures."
    return (
        [Finding("Some names in the figures are empty boxes.", [warn("missing_letters", "figures", text)])]
        if lacking
        else []
    )


def _failures(finished: Finished, fits: Finished, scenarios: Finished) -> dict[str, str]:
    """Every specification and scenario that failed, and any other stage whose cause they do not show."""
    failures = {f"specification {name}": cause for name, cause in fits.failures().items()}
    failures |= {f"scenario {name}": cause for name, cause in scenarios.failures().items()}
    for task in finished.tasks:
        cause = finished.store.failures.get(task.output)
        if cause and cause not in failures.values():
            failures[f"stage {task.kind} of {task.subject}"] = cause
    return failures


def _separate_names(items: list[Table | Plot]) -> None:
    """Number any exhibits whose files would clash, as users' names can where the file system ignores case."""
    taken: set[tuple[type, str]] = set()
    for item in items:
        stem, count = item.name, 1
        while (type(item), item.name.casefold()) in taken:
            count += 1
            item.name = f"{stem}-{count}"
        taken.add((type(item), item.name.casefold()))


def _warned_once(findings: Iterable[Finding]) -> list[Finding]:
    """Keep each warning under the first finding that has it, and point to it from the later ones."""
    result = []
    seen: set[str] = set()
    for finding in findings:
        warnings = distinct(finding.warnings)
        new = [warning for warning in warnings if warning.text not in seen]
        reminder = "" if new == warnings else " Warnings given above apply here too."
        result.append(Finding(finding.text + reminder, new))
        seen.update(warning.text for warning in new)
    return result


def _write(item: Table | Plot, scorecard: Scorecard, tables: Path, printouts: list[Printout]) -> Shown:
    """A table is written at once, and a figure is added to `printouts`."""
    study = scorecard.study
    kinds = [KINDS[kind] for kind in scorecard.kinds_of(item.name) if kind in KINDS]
    simulated = study.simulated and not item.name.startswith("published_")
    if simulated and study.source and not kinds:
        kinds = ["compared"]
    words = item.title.rstrip("".join(MARKS))
    what = "; ".join(["simulated data"] * simulated + [" and ".join(kinds)] * bool(kinds))
    title = f"{words} ({what}){item.title.removeprefix(words)}" if what else item.title
    if isinstance(item, Plot):
        stamp = f"Simulated data ({', '.join(kinds)})" if kinds else "Simulated data"
        printouts.append(Printout(item.name, item.draw, stamp if simulated else ""))
        return Shown(item.name, title, item.note, distinct(item.warnings))
    grid = Grid.of(item.data.map(number) if item.shown is None else item.shown, item.foot)
    write_csv(item.data, tables / f"{item.name}.csv", simulated=simulated)
    note = " ".join(filter(None, [item.note, grid.legend(title)]))
    latex = latex_table(grid, f"{study.name}:{item.name}", title, note)
    (tables / f"{item.name}.tex").write_text(latex, encoding="utf-8")
    if item.in_word:
        write_word(grid, title, note, tables / f"{item.name}.docx")
    note = f"{note} {item.reading}".strip()
    cells = {part: getattr(grid, part) for part in ("columns", "rows", "left", "foot")}
    return Shown(
        item.name, title, note, distinct(item.warnings), "table", **cells, folded=item.folded, in_word=item.in_word
    )


def _is_artificial(inputs: Inputs) -> bool:
    """A stand-in's tables can never earn a replication, even if the study does not say that they are simulated."""
    places = inputs.tables.get("communities", inputs.tables.get("sales", pd.DataFrame()))
    return "community" in places and bool(places["community"].astype(str).str.startswith(ARTIFICIAL).all())
