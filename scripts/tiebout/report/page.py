"""Render the report: one page that needs no other file."""

import base64
import json
from pathlib import Path

import pandas as pd
from jinja2 import Environment, StrictUndefined

from tiebout.caveats import gravest_first
from tiebout.engine.files import atomic
from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import number
from tiebout.exhibits.writers import write_csv
from tiebout.models.common.planning import Scale
from tiebout.report.manifest import manifest
from tiebout.report.remedies import REMEDIES
from tiebout.report.results import StudyPage
from tiebout.report.scorecard import COLUMNS
from tiebout.report.terminal import SUMMARY, summary


def report_page(
    finished: Finished,
    sources: dict[str, dict[str, str]],
    scale: Scale,
    outputs: list[str],
    template: Path,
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
    credits: dict[str, list[str]] = {}
    for source in sources.values():
        credits.setdefault(source["used_by"], []).append(source["credit"])
    context = {"credits": credits, "scale": scale.name, "failures": failures}
    texts = {
        "report.html": render(template.read_text(encoding="utf-8"), pages, scorecard, results, **context),
        "manifest.json": json.dumps(manifest(pages, outputs, results, vars(scale), sources, code), indent=1),
        SUMMARY: summary(pages, failures),
    }
    for name, text in texts.items():
        with atomic(results / name) as draft:
            draft.write_text(text, encoding="utf-8")
    written += [results / name for name in ("scorecard.csv", *texts)]


def _with_error(value: float, error: float) -> str:
    return number(value, 4) + ("" if pd.isna(error) else f" ({number(error, 2)})")


def render(template: str, studies: list[StudyPage], scorecard: pd.DataFrame, results: Path, **context: object) -> str:
    """Fill the Jinja `template`, embedding the figures that the studies wrote under `results`."""

    def image(study: str, name: str) -> str:
        png = (results / study / "figures" / f"{name}.png").read_bytes()
        return "data:image/png;base64," + base64.b64encode(png).decode()

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"number": number, "with_error": _with_error, "gravest_first": gravest_first}
    environment.globals["remedies"] = REMEDIES
    papers = _by_paper(scorecard)
    return environment.from_string(template).render(studies=studies, papers=papers, image=image, **context)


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
