"""Write a table as CSV and booktabs LaTeX. Users' text stays text in each."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from tiebout.files import atomic

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    '"': "''",
    "\n": " ",
    "\N{MINUS SIGN}": "$-$",
    "\N{EN DASH}": "--",
    "\N{DAGGER}": r"$^\dagger$",
    "\N{DOUBLE DAGGER}": r"$^\ddagger$",
}
_GREEK = ("alpha", "beta", "gamma", "eta", "theta", "lambda", "mu", "nu", "xi", "rho", "sigma", "phi")
_LATEX |= {
    unicodedata.lookup(f"greek small letter {name.replace('lambda', 'lamda')}"): f"$\\{name}$" for name in _GREEK
}
LONG_TABLE, NOTE_WIDTH = 45, 85  # lines on a page, and characters in a line


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)


def write_csv(frame: pd.DataFrame, path: str | Path, *, simulated: bool | None = None) -> None:
    """A leading apostrophe stops a spreadsheet from running text that begins like a formula."""

    def inert(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and re.match(r"[=+\-@\t\r]", value) else value

    frame = frame.assign(data="simulated") if simulated else frame.copy()
    for column in frame.columns[[not pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]]:
        frame[column] = frame[column].map(inert)
    with atomic(path) as draft:
        frame.rename(columns=inert).to_csv(draft, index=False, encoding="utf-8", lineterminator="\n")


def left_aligned(shown: pd.DataFrame) -> list[bool]:
    """The first column and columns of words."""
    wordy = [shown.iloc[:, i].astype(str).str.match(r"[^\W\d]").mean() > 0.5 for i in range(shown.shape[1])]
    return [True, *map(bool, wordy[1:])]


def latex_table(shown: pd.DataFrame, name: str, title: str, note: str) -> str:
    def row(cells: Iterable[object]) -> str:
        return " & ".join(latex_text(str(cell)) for cell in cells) + r" \\"

    layout = "".join("l" if left else "r" for left in left_aligned(shown))
    head = [r"\toprule", row(shown.columns), r"\midrule"]
    body = [*map(row, shown.itertuples(index=False)), r"\bottomrule"]
    caption = rf"\caption{{{latex_text(title)}}}\label{{tab:{name}}}"
    notes = rf"\par\smallskip\noindent\begin{{minipage}}{{\linewidth}}\footnotesize {latex_text(note)}\end{{minipage}}"
    if len(shown) + len(note) / NOTE_WIDTH > LONG_TABLE:
        opening = [r"{\scriptsize\setlength{\tabcolsep}{2pt}", rf"\begin{{longtable}}{{{layout}}}", caption + r"\\"]
        lines = [*opening, *head, r"\endfirsthead", *head, r"\endhead", *body, r"\end{longtable}}", notes]
    else:
        fit = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
        opening = [r"\begin{table}[htbp]\centering\small", caption, fit, rf"\begin{{tabular}}{{{layout}}}"]
        lines = [*opening, *head, *body, r"\end{tabular}}", notes, r"\end{table}"]
    return "\n".join([r"% Needs \usepackage{booktabs,graphicx,longtable} and \usepackage[T1]{fontenc}.", *lines, ""])
