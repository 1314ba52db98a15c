"""Write a table as CSV and booktabs LaTeX. Users' text stays text in each."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from tiebout.engine.files import atomic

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
PAGE_LINES, PART_LINES = 40, 36  # the most in a table that floats, and in each part of a longer one
NOTE_WIDTH, CELL_WIDTH = 80, 45  # characters in a line


def latex_text(text: str) -> str:
    """Escape text so that LaTeX prints it as it is, with Greek letters set as mathematics."""
    return "".join(_LATEX.get(character, character) for character in text)


def write_csv(frame: pd.DataFrame, path: str | Path, *, simulated: bool | None = None) -> None:
    """Write a table with no index. If it is `simulated`, a last column says so.

    A leading apostrophe stops a spreadsheet from running text that begins like a formula.
    """

    def inert(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and re.match(r"[=+\-@\t\r]", value) else value

    frame = frame.assign(data="simulated") if simulated else frame.copy()
    may_hold_text = [not pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]
    for column in frame.columns[may_hold_text]:
        frame[column] = frame[column].map(inert)
    with atomic(path) as draft:
        frame.rename(columns=inert).to_csv(draft, index=False, encoding="utf-8", lineterminator="\n")


def left_aligned(shown: pd.DataFrame) -> list[bool]:
    """Whether each column is aligned left: the first is, and so is any that holds mostly words."""
    words = [sum(str(cell)[:1].isalpha() for cell in column) for column in shown.to_numpy().T[1:]]
    return [True, *(count > len(shown) / 2 for count in words)]


def latex_table(shown: pd.DataFrame, name: str, title: str, note: str) -> str:
    """The LaTeX source of a table of text, with its caption, note and the label tab:`name`.

    A table that is too wide is scaled down. One that is too long goes in parts, between which a page can end.
    """
    lengths = shown.astype(str).map(len).to_numpy(int).reshape(shown.shape)
    layout = "".join(map(_column_type, left_aligned(shown), lengths.max(axis=0, initial=0)))
    heights = (1 + (lengths.max(axis=1, initial=1) - 1) // CELL_WIDTH).clip(1)  # of each row, in lines
    caption = rf"\caption{{{latex_text(title)}}}\label{{tab:{name}}}"
    notes = rf"\par\smallskip{{\footnotesize\raggedright\noindent {latex_text(note)}\par}}"
    if heights.sum() + len(note) / NOTE_WIDTH > PAGE_LINES:
        lines = [r"{\footnotesize\begin{longtable}{@{}c@{}}", caption + r"\\"]
        lines_above = heights.cumsum() - heights
        for _, part in shown.groupby(lines_above // PART_LINES):
            lines += [*_tabular(part, layout), r"\\ \addlinespace"]
        lines += [r"\end{longtable}}", notes]
    else:
        lines = [r"\begin{table}[htbp]\centering\small", caption, *_tabular(shown, layout), notes, r"\end{table}"]
    return "\n".join([r"% Needs \usepackage{booktabs,graphicx,longtable} and \usepackage[T1]{fontenc}.", *lines, ""])


def _column_type(left: bool, longest: int) -> str:
    if longest > CELL_WIDTH:
        return rf"p{{{CELL_WIDTH // 2}em}}"
    return "l" if left else "r"


def _latex_row(cells: Iterable[object]) -> str:
    return " & ".join(latex_text(str(cell)) for cell in cells) + r" \\"


def _tabular(shown: pd.DataFrame, layout: str) -> list[str]:
    """The lines of one tabular, which shrinks if it is wider than the page."""
    return [
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{layout}}}",
        r"\toprule",
        _latex_row(shown.columns),
        r"\midrule",
        *map(_latex_row, shown.itertuples(index=False)),
        r"\bottomrule",
        r"\end{tabular}}",
    ]
