"""The chapter on a Monte Carlo study."""

from tiebout.data.settings import Study
from tiebout.report.exhibits import Chapter, Finding, Table, labelled
from tiebout.report.stages import Stages


def experiment_chapters(study: Study, stages: Stages) -> list[Chapter]:
    if (record := stages.get("monte_carlo/summary")) is None:
        return []
    chapter = Chapter("Monte Carlo", "Each estimator is run on many simulated data sets whose truth is known.")
    for name, frame in record.tables.items():
        about = record.facts[name]
        headings = {column: column.replace("_", " ") for column in frame if not column.endswith("_tolerance")}
        shown = labelled(frame, headings, [column for column in frame if column.endswith(("coverage", "rate"))])
        chapter.exhibits.append(Table(name, about["title"], frame, about["note"], shown))
        if "finding" in about:
            chapter.findings.append(Finding(about["finding"]))
    return [chapter]
