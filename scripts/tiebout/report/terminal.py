"""What a finished run says in the terminal."""

from tiebout.caveats import distinct
from tiebout.report.results import StudyPage


def closing_words(pages: list[StudyPage], report: str) -> str:
    """One study's findings with their warnings; for several, a count of the warnings."""
    lines = []
    for page in pages:
        warnings = [warning for finding in page.findings for warning in finding.warnings]
        warnings += [warning for chapter in page.chapters for item in chapter.exhibits for warning in item.warnings]
        label = f"{page.name} (simulated data)" if page.simulated else page.name
        lines.append(f"{label}: {len(distinct(warnings))} warning(s) in the report")
        if len(pages) == 1:
            for finding in page.findings:
                lines += [f"  {finding.text}", *(f"    Warning: {warning.text}" for warning in finding.warnings)]
    return "\n".join([*lines, f"The report is {report}"])
