"""Render the report: a brief or an index, and an appendix for each study. No page needs another file."""

import base64
import json
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from tiebout.engine.files import atomic
from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import number
from tiebout.exhibits.writers import write_csv
from tiebout.models.common.planning import Scale
from tiebout.models.common.verdict import FRAGILE, STABLE, UNUSABLE
from tiebout.report.manifest import manifest
from tiebout.report.results import StudyPage
from tiebout.report.scorecard import COLUMNS
from tiebout.report.terminal import SUMMARY, summary
from tiebout.warnings import gravest_first

VERDICTS = {
    STABLE: "Stable: quote it with its interval.",
    FRAGILE: "Fragile: quote only the range.",
    UNUSABLE: "Unusable: do not quote a number.",
}


def report_page(
    finished: Finished,
    sources: dict[str, dict[str, str]],
    scale: Scale,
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
    render = _renderer(templates, results, scale)
    papers = _by_paper(scorecard)
    is_lone = len(pages) == 1 and not failures
    texts = {
        f"{page.name}/appendix.html": render(
            "appendix",
            study=page,
            papers=_by_paper(page.scorecard),
            credits=[source["credit"] for source in sources.values() if source["used_by"] == page.source],
            with_brief=not is_lone,
        )
        for page in pages
    }
    texts |= {
        "report.html": render("brief", study=pages[0], papers=papers)
        if is_lone
        else render("index", studies=pages, papers=papers, failures=failures),
        "manifest.json": json.dumps(manifest(pages, outputs, results, vars(scale), sources, code), indent=1),
        SUMMARY: summary(pages, failures),
    }
    for name, text in texts.items():
        with atomic(results / name) as draft:
            draft.write_text(text, encoding="utf-8")
    written += [results / name for name in ("scorecard.csv", *texts)]


def _with_error(value: float, error: float) -> str:
    return number(value, 4) + ("" if pd.isna(error) else f" ({number(error, 2)})")


def _renderer(templates: Path, results: Path, scale: Scale) -> Callable[..., str]:
    """A function that fills the template of a given name, and embeds the figures that were written under `results`."""

    def image(study: str, name: str) -> str:
        png = (results / study / "figures" / f"{name}.png").read_bytes()
        return "data:image/png;base64," + base64.b64encode(png).decode()

    environment = Environment(
        loader=FileSystemLoader(templates),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": number, "with_error": _with_error, "gravest_first": gravest_first}
    environment.globals |= {"verdicts": VERDICTS, "image": image, "scale": scale.name}
    return lambda name, **context: environment.get_template(f"{name}.html.j2").render(**context)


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
