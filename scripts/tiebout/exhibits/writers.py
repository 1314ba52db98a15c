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
    words = [sum(str(cell)[:1].isalpha() for cell in column) for column in shown.to_numpy().T[1:]]
    return [True, *(count > len(shown) / 2 for count in words)]


def latex_table(shown: pd.DataFrame, name: str, title: str, note: str) -> str:
    """A table that is too wide is scaled down. One that is too long goes in parts, between which a page can end."""

    def row(cells: Iterable[object]) -> str:
        return " & ".join(latex_text(str(cell)) for cell in cells) + r" \\"

    lengths = shown.astype(str).map(len).to_numpy(int).reshape(shown.shape)
    layout = "".join(
        rf"p{{{CELL_WIDTH // 2}em}}" if longest > CELL_WIDTH else "l" if left else "r"
        for left, longest in zip(left_aligned(shown), lengths.max(axis=0, initial=0))
    )
    heights = (1 + (lengths.max(axis=1, initial=1) - 1) // CELL_WIDTH).clip(1)

    def fitted(part: pd.DataFrame) -> list[str]:
        opening = [
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{layout}}}",
        ]
        body = map(row, part.itertuples(index=False))
        return [*opening, r"\toprule", row(shown.columns), r"\midrule", *body, r"\bottomrule", r"\end{tabular}}"]

    caption = rf"\caption{{{latex_text(title)}}}\label{{tab:{name}}}"
    notes = rf"\par\smallskip{{\footnotesize\raggedright\noindent {latex_text(note)}\par}}"
    if heights.sum() + len(note) / NOTE_WIDTH > PAGE_LINES:
        parts = [part for _, part in shown.groupby((heights.cumsum() - heights) // PART_LINES)]
        rows = [line for part in parts for line in (*fitted(part), r"\\ \addlinespace")]
        lines = [r"{\footnotesize\begin{longtable}{@{}c@{}}", caption + r"\\", *rows, r"\end{longtable}}", notes]
    else:
        lines = [r"\begin{table}[htbp]\centering\small", caption, *fitted(shown), notes, r"\end{table}"]
    return "\n".join([r"% Needs \usepackage{booktabs,graphicx,longtable} and \usepackage[T1]{fontenc}.", *lines, ""])
