"""Render the report: one page that needs no other file."""

import base64
from pathlib import Path

import pandas as pd
from jinja2 import Environment, StrictUndefined

from tiebout.records import Record
from tiebout.report.exhibits import number


def render(template: str, studies: list[Record], scorecard: pd.DataFrame, results: Path, **context: object) -> str:
    def image(study: str, name: str) -> str:
        return (
            "data:image/png;base64,"
            + base64.b64encode((results / study / "figures" / f"{name}.png").read_bytes()).decode()
        )

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters["number"] = number
    scorecard = scorecard.fillna({"note": "", "output": "", "rule": ""})
    papers = [
        {
            "name": paper,
            # A figure that is drawn again has no number to pass or miss.
            "kinds": rows.query("kind != 'replicated' or verdict != 'none'")["kind"].value_counts().to_dict(),
            "passed": rows.loc[rows["verdict"] == "pass", "kind"].value_counts().to_dict(),
            "failed": int((rows["verdict"] == "fail").sum()),
            "rows": rows.to_dict("records"),
        }
        for paper, rows in scorecard.groupby("paper", sort=False)
    ]
    facts = [study.facts for study in studies]
    return environment.from_string(template).render(studies=facts, papers=papers, image=image, **context)
