"""The chapter on a Monte Carlo study."""

from tiebout.exhibits.numbers import labelled
from tiebout.exhibits.pieces import Chapter, Finding, Table
from tiebout.models.common.monte_carlo import Summary


def monte_carlo_chapter(summary: Summary) -> Chapter:
    """Show each of a design's tables, with coverage and rates as percentages, and without the tolerances."""
    chapter = Chapter("Monte Carlo", "Each estimator is run on many simulated data sets whose truth is known.")
    for name, frame in summary.tables.items():
        caption = summary.captions[name]
        headings = {column: column.replace("_", " ") for column in frame if not column.endswith("_tolerance")}
        shown = labelled(frame, headings, [column for column in frame if column.endswith(("coverage", "rate"))])
        chapter.exhibits.append(Table(name, caption.title, frame, caption.note, shown))
        if caption.finding:
            chapter.findings.append(Finding(caption.finding))
    return chapter
