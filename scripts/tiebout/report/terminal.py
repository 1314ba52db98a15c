"""What a finished run says in the terminal. It is stored with the report, so that an idle run can say it again."""

from pathlib import Path
from typing import TYPE_CHECKING

from tiebout.engine.progress import shortened
from tiebout.warnings import distinct, gravest_first

if TYPE_CHECKING:
    from tiebout.report.results import StudyPage

SUMMARY = "logs/summary.txt"


def summary(pages: "list[StudyPage]", of_papers: list[str], failures: dict[str, str]) -> str:
    """A lone study's answers and a line for each paper, then any failures, and each study's count of warnings."""
    lines = _answers(pages[0]) if len(pages) == 1 else []
    lines += of_papers
    lines += [f"FAILED {name}: {cause}" for name, cause in failures.items()]
    lines += [f"FAILED {page.name}, {what}: {cause}" for page in pages for what, cause in page.failures.items()]
    for page in pages:
        warnings = [warning for finding in page.findings for warning in finding.warnings]
        warnings += [warning for chapter in page.chapters for item in chapter.exhibits for warning in item.warnings]
        label = f"{page.name} (simulated data)" if page.simulated else page.name
        lines.append(f"{label}: {len(distinct(warnings))} warning(s) in the appendix")
    return shortened("\n".join(lines), "the report")


def spoken(answer: str, verdict: str, reason: str) -> str:
    return f"{answer}\n  Verdict: {verdict}. {reason}"


def _answers(page: "StudyPage") -> list[str]:
    """Each answer with its verdict or, if the study asks no question, each finding with its gravest warning."""
    lines = []
    for answer in page.answers:
        lines.append(spoken(answer.finding.text, answer.verdict, answer.reason))
    for finding in () if page.answers else page.findings:
        lines += [finding.text, *(f"  Warning: {warning.text}" for warning in gravest_first(finding.warnings)[:1])]
    return lines


def closing_words(results: Path) -> str:
    """The stored summary of the last run, and where to find its report."""
    return f"{(results / SUMMARY).read_text(encoding='utf-8')}\nThe report is {(results / 'report.html').resolve()}"
