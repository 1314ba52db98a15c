import json
from pathlib import Path

import pandas as pd

from job import running
from tiebout.data.settings import Study
from tiebout.records import Record, atomic
from tiebout.report.manifest import manifest
from tiebout.report.page import render
from tiebout.report.writers import write_csv

with running() as job:
    studies = [Record.read(path) for path in job.input.studies]
    scorecard = pd.concat([study.tables["scorecard"] for study in studies], ignore_index=True)
    write_csv(scorecard, job.output.scorecard)
    credits: dict[str, list[str]] = {}
    for source in job.settings["sources"].values():
        credits.setdefault(source["used_by"], []).append(source["credit"])
    template, results = Path(job.input.template).read_text(encoding="utf-8"), Path(job.output.page).parent
    with atomic(job.output.page) as draft:
        page = render(template, studies, scorecard, results, credits=credits, scale=job.settings["scale"]["name"])
        draft.write_text(page, encoding="utf-8")
    settings = [Study(**study.facts["settings"]) for study in studies]
    with atomic(job.output.manifest) as draft:
        about = manifest(settings, results, job.settings["scale"], job.settings["sources"], job.params.all_code)
        draft.write_text(json.dumps(about, indent=1), encoding="utf-8")
