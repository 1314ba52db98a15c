"""Write one study's tables and figures, and the record from which the report is rendered."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tiebout.data.published import Published
from tiebout.data.settings import Study
from tiebout.records import Record, atomic
from tiebout.report.examples import example_chapters
from tiebout.report.exhibits import Chapter, Finding, Plot, Table, number
from tiebout.report.experiments import experiment_chapters
from tiebout.report.horizontal import horizontal_chapters
from tiebout.report.housing import housing_chapter, rows_left_out
from tiebout.report.mwtp import mwtp_chapters
from tiebout.report.scorecard import kinds_of, score
from tiebout.report.stage1 import stage1_chapters
from tiebout.report.stages import Stages
from tiebout.report.vertical import vertical_chapters
from tiebout.report.welfare import welfare_chapters
from tiebout.report.writers import latex_table, left_aligned, write_csv, write_figure

KINDS = {
    "replicated": "replicated (the paper's own numbers, computed again)",
    "recovered": "recovered (simulated from the paper's values, then estimated blind)",
    "compared": "compared (no verdict, and not a replication)",
}


def chapters(study: Study, stages: Stages) -> list[Chapter]:
    result = [housing_chapter(study, stages)] if study.has_prices else []
    for family in (
        stage1_chapters,
        vertical_chapters,
        welfare_chapters,
        horizontal_chapters,
        mwtp_chapters,
        experiment_chapters,
        example_chapters,
    ):
        result += family(study, stages)
    return result + rows_left_out(stages)


def write_exhibits(study: Study, stages: Stages, published: Published, source_facts: dict, folder: Path) -> Record:
    """Fills folder/tables and folder/figures."""
    parts, pages = chapters(study, stages), []
    with atomic(folder / "tables") as tables, atomic(folder / "figures") as figures:
        tables.mkdir()
        figures.mkdir()
        for chapter in parts:
            exhibits = [_write(item, study, published, tables, figures) for item in chapter.exhibits]
            pages.append({"title": chapter.title, "text": chapter.text, "exhibits": exhibits})
    outputs = {item.name: getattr(item, "data", None) for chapter in parts for item in chapter.exhibits}
    findings = _warned_once(finding for chapter in parts for finding in chapter.findings)
    facts = study.model_dump(include={"name", "title", "description", "simulated", "source"})
    scorecard = score(published, _scored_as(study), outputs, source_facts)
    return Record(
        {"scorecard": scorecard},
        facts | {"settings": study.model_dump(mode="json"), "chapters": pages, "findings": findings},
    )


def _warned_once(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    result: list[dict[str, Any]] = []
    seen: set[str] = set()
    for finding in findings:
        repeated = " Warnings given above apply here too." * (not seen.isdisjoint(finding.warnings))
        result.append({"text": finding.text + repeated, "warnings": [w for w in finding.warnings if w not in seen]})
        seen.update(finding.warnings)
    return result


def _write(item: Table | Plot, study: Study, published: Published, tables: Path, figures: Path) -> dict[str, Any]:
    kinds = kinds_of(published, _scored_as(study), item.name)
    simulated = study.simulated and not item.name.startswith("published_")
    kinds = kinds or ["compared"] * bool(simulated and study.source)
    label = "Simulated data. " * simulated + (f"Kind: {'; '.join(KINDS[kind] for kind in kinds)}." if kinds else "")
    note = f"{item.note} {label}".strip()
    entry: dict[str, Any] = {"name": item.name, "title": item.title, "note": note, "warnings": item.warnings}
    if isinstance(item, Plot):
        write_figure(
            item.figure, figures / item.name, f"Simulated data ({', '.join(kinds)})".removesuffix(" ()") * simulated
        )
        return entry | {"type": "figure"}
    shown = item.data.map(number) if item.shown is None else item.shown
    write_csv(item.data, tables / f"{item.name}.csv", simulated=simulated)
    cautions = "".join(f" Warning: {warning}" for warning in item.warnings)
    latex = latex_table(
        shown, f"{study.name}:{item.name}", item.title + " (simulated data)" * simulated, note + cautions
    )
    (tables / f"{item.name}.tex").write_text(latex, encoding="utf-8")
    cells = {"columns": list(map(str, shown.columns)), "rows": shown.to_numpy().tolist(), "left": left_aligned(shown)}
    return entry | cells | {"type": "table", "folded": item.folded}


def _scored_as(study: Study) -> str:
    """Real data are never scored against a simulation's generating values, whatever the study is called."""
    return study.name if study.simulated else ""
