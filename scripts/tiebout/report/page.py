"""Render the report: a brief or an index, and an appendix for each study. No page needs another file."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from tiebout.engine.files import atomic
from tiebout.engine.running import Finished
from tiebout.exhibits.writers import write_csv
from tiebout.models.common.planning import Scale
from tiebout.report.manifest import manifest
from tiebout.report.papers.results import PaperPage
from tiebout.report.rendering import renderer
from tiebout.report.results import StudyPage
from tiebout.report.scorecard import COLUMNS
from tiebout.report.terminal import SUMMARY, summary

CHIEF_FILES = {
    "benefits.csv": "each policy's total and present value",
    "comparison.csv": "each specification's answer and verdict",
    "estimates.csv": "every parameter, with its standard error",
    "welfare.csv": "willingness to pay in each community",
    "mwtp_bounds.csv": "bounds on marginal willingness to pay",
}


def appendix(
    finished: Finished,
    papers: list[PaperPage],
    credits: list[str],
    files: list[str],
    with_brief: bool,
    scale: str,
    templates: Path,
    results: Path,
    output: Path,
) -> None:
    """Write one study's appendix. `files` are those at the top of its folder. A failed study's gives the cause."""
    render, pages = renderer(templates, results, scale), list(finished.by_subject(StudyPage).values())
    if pages:
        text = render(
            "appendix",
            study=pages[0],
            papers=_by_paper(pages[0].scorecard),
            credits=credits,
            folders=papers,
            with_brief=with_brief,
            files={name: holds for name, holds in CHIEF_FILES.items() if name in files},
        )
    else:
        text = render("index", studies=[], papers=[], folders=[], failures=finished.failures())
    with atomic(output) as draft:
        draft.write_text(text, encoding="utf-8")


def report_page(
    finished: Finished,
    papers: list[PaperPage],
    sources: dict[str, dict[str, Any]],
    scale: Scale,
    stated_scale: str,
    outputs: list[str],
    templates: Path,
    code: str,
    results: Path,
    written: list[Path],
) -> None:
    """Write the report, the scorecard, the manifest and the terminal's summary, and add each to `written`.

    `outputs` are those of every task before this one, and `code` is the hash of the whole library.
    """
    pages = list(finished.by_subject(StudyPage).values())
    failures = finished.failures()
    scorecard = pd.concat([page.scorecard for page in pages] or [pd.DataFrame(columns=COLUMNS)], ignore_index=True)
    write_csv(scorecard, results / "scorecard.csv")
    render = renderer(templates, results, stated_scale)
    scored = _by_paper(scorecard)
    of_papers = [f"{paper.paper}: {paper.found} {paper.recovered}".strip() for paper in papers]
    is_lone = len(pages) == 1 and not failures
    texts = {
        "report.html": render("brief", study=pages[0], papers=scored, folders=papers)
        if is_lone
        else render("index", studies=pages, papers=scored, folders=papers, failures=failures),
        "manifest.json": json.dumps(manifest(pages, outputs, results, vars(scale), sources, code), indent=1),
        SUMMARY: summary(pages, of_papers, failures),
    }
    for name, text in texts.items():
        with atomic(results / name) as draft:
            draft.write_text(text, encoding="utf-8")
    written += [results / name for name in ("scorecard.csv", *texts)]


def _by_paper(scorecard: pd.DataFrame) -> list[dict[str, object]]:
    """Each paper's rows of the scorecard, with counts of their kinds, passes and failures."""
    scorecard = scorecard.fillna({"note": "", "output": "", "rule": ""})
    return [
        {
            "name": paper,
            # A figure that is drawn again has no number to pass or miss.
            "kinds": rows.query("kind != 'replicated' or published.notna()")["kind"].value_counts().to_dict(),
            "passed": rows.loc[rows["verdict"] == "pass", "kind"].value_counts().to_dict(),
            "failed": int((rows["verdict"] == "fail").sum()),
            "rows": rows.to_dict("records"),
        }
        for paper, rows in scorecard.groupby("paper", sort=False)
    ]
