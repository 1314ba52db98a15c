"""What a finished run says in the terminal. It is stored with the report, so that an idle run can say it again."""

from pathlib import Path
from typing import TYPE_CHECKING

from tiebout.caveats import distinct, gravest_first
from tiebout.engine.progress import shortened

if TYPE_CHECKING:
    from tiebout.report.results import StudyPage

SUMMARY = "logs/summary.txt"


def summary(pages: "list[StudyPage]", failures: dict[str, str]) -> str:
    """List the failures, then each study's count of warnings. A lone study also gets its answers and findings."""
    failed = [f"FAILED {name}: {cause}" for name, cause in failures.items()]
    lines = []
    for page in pages:
        failed += [f"FAILED {page.name}, {what}: {cause}" for what, cause in page.failures.items()]
        warnings = [warning for finding in page.findings for warning in finding.warnings]
        warnings += [warning for chapter in page.chapters for item in chapter.exhibits for warning in item.warnings]
        label = f"{page.name} (simulated data)" if page.simulated else page.name
        lines.append(f"{label}: {len(distinct(warnings))} warning(s) in the report")
        if len(pages) == 1:
            lines += _answers_and_findings(page)
    return shortened("\n".join(failed + lines), "the report")


def _answers_and_findings(page: "StudyPage") -> list[str]:
    """Each answer with its verdict, and each finding with its gravest warning."""
    lines = []
    for answer in page.answers:
        lines += [f"  {answer.finding.text}", f"    Verdict: {answer.verdict}. {answer.reason}"]
    for finding in page.findings:
        lines.append(f"  {finding.text}")
        ranked = gravest_first(finding.warnings)
        if ranked:
            others = f" ({len(ranked) - 1} more in the report)" if len(ranked) > 1 else ""
            lines.append(f"    Warning: {ranked[0].text}{others}")
    return lines


def closing_words(results: Path) -> str:
    """The stored summary of the last run, and where to find its report."""
    return f"{(results / SUMMARY).read_text(encoding='utf-8')}\nThe report is {(results / 'report.html').resolve()}"
