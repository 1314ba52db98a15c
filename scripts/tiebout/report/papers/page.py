"""A paper's page, the LaTeX document that holds all its exhibits, and the file of findings."""

import math
from collections import Counter
from pathlib import Path

import pandas as pd

from tiebout.engine.running import Finished
from tiebout.errors import in_words
from tiebout.exhibits.grid import SUBSCRIPT, Grid
from tiebout.exhibits.latex import latex_table, latex_text, renamed
from tiebout.exhibits.numbers import number
from tiebout.exhibits.writers import write_csv
from tiebout.models.common.published import Published
from tiebout.report.papers.exhibits import PAGE_WIDTH
from tiebout.report.papers.findings import Stages, tested
from tiebout.report.papers.layout import Reading
from tiebout.report.papers.results import FAILS, FINDING_COLUMNS, HOLDS, UNDECIDED, PaperExhibit, PaperPage, Tested
from tiebout.report.papers.sources import own_stages
from tiebout.report.rendering import renderer
from tiebout.report.study import scorecard_of
from tiebout.study.settings import StudyFile

RULES = (
    "A finding holds if its whole interval meets the rule, fails if none of it does, and is otherwise undecided. "
    "Intervals are 95% unless a remark says otherwise. The rules were written down before the public studies were run, "
    "but after one trial of each place's data had been seen. We added afterwards that an estimate decides nothing if "
    "it has a grave warning, or is biased towards the finding."
)
STAND_IN = (
    "The stand-in is an economy that is simulated from the paper's own estimates, and then estimated blind. It tests "
    "our code, and is no evidence about real places."
)
QUICK = "This is a quick run, with few bootstrap replicates and draws. Use scale=paper for numbers to publish."
PREAMBLE = r"""% Compile with pdflatex, twice, in this folder.
\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=1in]{geometry}
\usepackage{booktabs,graphicx,longtable}
\raggedright
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.6em}
\setlength{\LTcapwidth}{\textwidth}
\renewcommand{\topfraction}{1}
\renewcommand{\bottomfraction}{1}
\renewcommand{\textfraction}{0}
\begin{document}"""


def paper_page(
    paper: str,
    studies: dict[str, StudyFile],
    scale: str,
    exhibits: list[PaperExhibit],
    finished: Finished,
    published: list[Path],
    reading: Path,
    templates: Path,
    results: Path,
    written: list[Path],
) -> PaperPage:
    """Test the findings on each study of real data, and write index.html, exhibits.tex and findings.csv."""
    own, ours = Published(published).papers[paper], Reading.read(reading)
    real: dict[str, Stages | None] = {}
    for name, study in studies.items():
        stages = own_stages(name, finished)
        if not scorecard_of(study, stages, published, results / name).study.simulated:
            real[name] = Stages(study, stages)
    found = [
        item
        for name, stages in (real or {own.public: None}).items()
        for item in tested(paper, ours.findings, name, stages)
    ]
    words = [item for _, item in found]
    page = PaperPage(
        name=paper,
        paper=own.paper,
        topic=ours.topic,
        question=ours.question,
        found=" ".join(_found(name, name == own.public, words) for name in real) or "The public data were not run.",
        recovered=_recovered(pd.concat([item.scorecard for item in exhibits])),
        findings=_plain(pd.DataFrame([row for row, _ in found], columns=FINDING_COLUMNS)),
        tested=words if real else [],
        studies=list(studies),
    )
    folder = results / "papers" / paper
    context = {"page": page, "reading": ours, "exhibits": exhibits, "findings": words}
    context |= {"rules": RULES, "stand_in": STAND_IN}
    has_public_data = own.public in studies or not any(study.replicates for study in studies.values())
    background = [ours.edition, ours.public_data * has_public_data]
    background += [STAND_IN] * any(study.simulated and study.source for study in studies.values())
    appendices = in_words([f"{name}/appendix.html" for name in studies])
    background += [f"The warnings that the tables mark are in {appendices}.", QUICK * (scale == "quick")]
    texts = {
        "index.html": renderer(templates, results, scale)(
            "paper", **context, studies=studies, public=own.public, has_public_data=has_public_data
        ),
        "exhibits.tex": _document(page, " ".join(filter(None, background)), words, exhibits),
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    write_csv(page.findings, folder / "findings.csv")
    written += [folder / name for name in (*texts, "findings.csv")]
    return page


def findings(papers: list[PaperPage], output: Path) -> None:
    """Write every paper's findings in one file."""
    write_csv(pd.concat([page.findings for page in papers]), output)


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(statistic=table["statistic"].str.replace(SUBSCRIPT, r"_\1", regex=True))


def _found(study: str, is_public: bool, findings: list[Tested]) -> str:
    counts = Counter(item.outcome if item.ours != number(math.nan) else "" for item in findings if item.study == study)
    verbs = {HOLDS: ("holds", "hold"), FAILS: ("fails", "fail"), UNDECIDED: ("is undecided", "are undecided")}
    verbs[""] = ("could not be tested",) * 2
    parts = [f"{counts[outcome]} {verb[counts[outcome] > 1]}" for outcome, verb in verbs.items() if counts[outcome]]
    parts[0] = parts[0].replace(" ", f" of its {counts.total()} findings ", 1)
    if len(counts) == 1:
        parts[0] = f"all {parts[0].partition(' ')[2]}"
    return f"On {'public data' if is_public else f'the data of {study}'}, {in_words(parts)}."


def _recovered(scorecard: pd.DataFrame) -> str:
    """How many of the numbers that can pass or fail did so."""
    sentences = []
    rows = scorecard.dropna(subset="published")
    for kind, opening in (
        ("replicated", "We replicate {} of the {} numbers"),
        ("recovered", "The stand-in recovers {} of the {} values that generate it"),
    ):
        verdicts = rows["verdict"][rows["kind"] == kind]
        if len(verdicts):
            passed, failed, vague = (int((verdicts == verdict).sum()) for verdict in ("pass", "fail", "none"))
            loose = f"{vague} {'is' if vague == 1 else 'are'} too imprecise to judge"
            rest = [
                f"{failed} {'fails' if failed == 1 else 'fail'}" if failed else "none fails",
                *([loose] if vague else []),
            ]
            which = " that need no data" if kind == "replicated" else ""
            ending = "." if passed == len(verdicts) else f"; {in_words(rest)}."
            sentences.append(f"{opening.format(passed, len(verdicts))}{which}{ending}")
    return " ".join(sentences)


def _document(page: PaperPage, background: str, findings: list[Tested], exhibits: list[PaperExhibit]) -> str:
    def text(words: str) -> str:
        return latex_text(words, symbols=True)

    rows = [
        [
            item.finding,
            f"{item.statistic}: {item.rule}. {item.remark}".strip(),
            item.published,
            item.ours,
            item.interval,
            item.outcome,
        ]
        for item in findings
    ]
    grid = Grid(
        ["Finding", "Statistic and rule", "Published", "Real data", "Interval", "Outcome"],
        rows,
        [True, True, False, False, True, True],
        symbols=True,
    )
    lines = [PREAMBLE, rf"\section*{{{text(page.paper)}: {text(page.topic)}}}", text(page.question), ""]
    lines += [text(background), "", text(f"{page.recovered} {page.found}".strip()), ""]
    lines += [latex_table(grid, "findings", "The paper's findings, tested", RULES, called="Summary", width=PAGE_WIDTH)]
    for item in exhibits:
        lines += [r"\clearpage", rf"\input{{{item.stem}}}"] if item.grid else [r"\clearpage", *_figure(item)]
        lines += ["", text(item.differs)]
    return "\n".join([*lines, r"\end{document}", ""])


def _figure(item: PaperExhibit) -> list[str]:
    return [
        rf"\begin{{figure}}[htbp]\centering{renamed('figure', item.name)}",
        rf"\includegraphics[width=\textwidth,height=0.75\textheight,keepaspectratio]{{{item.stem}}}",
        rf"\caption{{{latex_text(item.title, symbols=True)}}}",
        rf"\par\smallskip{{\footnotesize\raggedright {latex_text(item.note)}\par}}",
        r"\end{figure}",
    ]
