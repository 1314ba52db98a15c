"""Set a table in LaTeX, as a journal would. Users' text stays text, and no table is set smaller than a footnote."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import pandas as pd

from tiebout.exhibits.grid import SUBSCRIPT, Cell, Grid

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
    "\N{INFINITY}": r"$\infty$",
    "\N{NO-BREAK SPACE}": "~",
    "\N{SECTION SIGN}": r"$^\S$",
    "\N{PILCROW SIGN}": r"$^\P$",
    "\N{DAGGER}": r"$^\dagger$",
    "\N{DOUBLE DAGGER}": r"$^\ddagger$",
}
_SYMBOLS = {"\N{GREEK CAPITAL LETTER DELTA}": r"$\Delta$"} | {
    unicodedata.lookup(f"greek small letter {name.replace('lambda', 'lamda')}"): f"$\\{name}$"
    for name in ("alpha", "beta", "gamma", "eta", "theta", "lambda", "mu", "nu", "xi", "rho", "sigma", "tau", "phi")
}
_GREEK_WORD = re.compile(r"([\u0370-\u03ff\u1f00-\u1fff]{2,})")
_BEYOND_LATIN = re.compile(r"[^\x00-\u017f\u2010-\u2027\u20ac]")

# Widths are in ems of a footnote. The narrowest of the standard classes has room for this many.
ARTICLE_WIDTH = 40.0
NARROWEST_TEXT, USUAL_TEXT = 9.0, 17.0  # a column of longer text is wrapped
PAGE_LINES, NOTE_CHARACTERS = 42, 80  # the most lines in a table that floats, and the characters in a line of its note
_WIDTHS = (
    dict.fromkeys(" .,:;'|!ijlf", 0.33) | dict.fromkeys("()[]rst-", 0.43) | dict.fromkeys("mw%&\N{MINUS SIGN}", 0.88)
)


def latex_text(text: str, *, symbols: bool = False) -> str:
    """Escape text so that LaTeX prints it as it is. A Greek letter that stands alone is a symbol, set as mathematics.

    With `symbols`, _{x} is a subscript.
    """
    if symbols:
        parts = map(latex_text, SUBSCRIPT.split(text))
        return "".join(rf"\textsubscript{{{part}}}" if number % 2 else part for number, part in enumerate(parts))
    return "".join(
        part if number % 2 else "".join(_LATEX.get(sign) or _SYMBOLS.get(sign, sign) for sign in part)
        for number, part in enumerate(_GREEK_WORD.split(text))
    )


def latex_table(
    shown: Grid | pd.DataFrame, name: str, title: str, note: str, *, called: str = "", width: float = ARTICLE_WIDTH
) -> str:
    """The source of a table, with its caption, its note and the label tab:`name`.

    It is `called` by a name such as Table IV, or else takes the document's next number. Columns that do not fit the
    `width` go on below, and a long table goes on over the page.
    """
    grid = shown if isinstance(shown, Grid) else Grid.of(shown)
    setting = _Setting.of(grid, width)
    blocks = [setting.block(columns) for columns in setting.parts()]
    caption = rf"\caption{{{latex_text(title, symbols=grid.symbols)}}}\label{{tab:{name}}}"
    style = rf"{setting.size}\setlength{{\tabcolsep}}{{{setting.gap / 2:g}em}}{renamed('table', called)}"
    notes = rf"\par\smallskip{{\footnotesize\raggedright\noindent {latex_text(note, symbols=grid.symbols)}\par}}"
    if sum(block.height for block in blocks) + len(note) / NOTE_CHARACTERS > PAGE_LINES:
        lines = [f"{{{style}"]
        for number, block in enumerate(blocks):
            first = [caption + r"\\", *block.head, r"\endfirsthead"] if number == 0 else []
            lines += [r"\addtocounter{table}{-1}"] * (number > 0) + [rf"\begin{{longtable}}{{{block.layout}}}", *first]
            lines += [*block.head, r"\endhead", r"\bottomrule", r"\endfoot", *block.body, r"\end{longtable}"]
        lines += [rf"\nopagebreak\vspace{{-\baselineskip}}\noindent\parbox{{\linewidth}}{{{notes}}}}}"]
    else:
        lines = [rf"\begin{{table}}[htbp]\centering{style}", caption, r"\smallskip"]
        for block in blocks:
            lines += [rf"\begin{{tabular}}{{{block.layout}}}", *block.head, *block.body, r"\bottomrule"]
            lines += [r"\end{tabular}\par\smallskip"]
        lines += [notes, r"\end{table}"]
    source = "\n".join(lines)
    needs = r"% Needs \usepackage{booktabs,longtable} and \usepackage[T1]{fontenc}."
    if _BEYOND_LATIN.search(source):
        needs += " Its names are not all in Latin letters, so use xelatex or lualatex, and a font that has them."
    return f"{needs}\n{source}\n"


def renamed(counter: str, called: str) -> str:
    """The commands that give the next table or figure a paper's own name, such as Table IV or Section 5."""
    word, _, number = called.partition(" ")
    number = number or r"\unskip"
    return rf"\renewcommand{{\{counter}name}}{{{word}}}\renewcommand{{\the{counter}}}{{{number}}}" if called else ""


def _width(text: str) -> float:
    """About that of Computer Modern, in ems."""
    text = SUBSCRIPT.sub(r"\1", text)
    return sum(_WIDTHS.get(sign, 0.8 if sign.isupper() else 0.55 if sign < "\u2e80" else 1.0) for sign in text)


def _lines(text: str, width: float) -> list[str]:
    """Words in lines of at most `width`. A longer word has a line to itself."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        lines.append("")
        for word in re.findall(r"(?:_\{[^{}]*\}|\S)+", paragraph):
            joined = f"{lines[-1]} {word}".strip()
            lines[-1:] = [lines[-1], word] if lines[-1] and _width(joined) > width else [joined]
    return lines


@dataclass(frozen=True)
class _Block:
    """The lines of one tabular, and about how many lines it takes on the page."""

    layout: str
    head: list[str]
    body: list[str]
    height: int


@dataclass(frozen=True)
class _Setting:
    """A size of type, the `room` across the page, the `gap` between columns and each one's `widths`, in its ems."""

    grid: Grid
    cells: list[list[Cell]]
    size: str
    room: float
    gap: float
    widths: list[float]

    @classmethod
    def of(cls, grid: Grid, width: float) -> "_Setting":
        """The most open setting that fits or, if none does, one whose columns will go in several parts."""
        cells = grid.cells
        full = [row for row in cells if len(row) > 1 or len(grid.columns) == 1]
        natural = [
            max((_width(row[k].text + row[k].padding) for row in full), default=0.0) for k in range(len(grid.columns))
        ]
        least = [max(map(_width, _lines(heading, 0))) for heading in grid.columns]

        def trial(size: str, gap: float, longest_text: float) -> "_Setting":
            limits = [longest_text if left else width for left in grid.left]
            widths = [max(min(own, limit), word) for own, limit, word in zip(natural, limits, least)]
            return cls(grid, cells, size, width * (0.9 if size == r"\small" else 1), gap, widths)

        trials = [trial(r"\small", 1.2, USUAL_TEXT), trial(r"\footnotesize", 1.0, USUAL_TEXT)]
        trials += [trial(r"\footnotesize", 0.7, longest) for longest in (USUAL_TEXT, 13.0, NARROWEST_TEXT)]
        setting = next((item for item in trials if len(item.parts()) == 1), trial(r"\footnotesize", 1.0, 13.0))
        if len(setting.parts()) > 1:
            return setting
        # What room is left goes to the wrapped text, and then to the headings.
        for wanted in (natural, [min(_width(heading), 7.0) for heading in grid.columns]):
            short = [max(want - own, 0.0) for want, own in zip(wanted, setting.widths)]
            share = min(1.0, setting.spare(range(len(short))) / (sum(short) or 1))
            setting = replace(setting, widths=[own + 0.95 * share * more for own, more in zip(setting.widths, short)])
        return setting

    def spare(self, columns: range | list[int]) -> float:
        return self.room - sum(self.widths[k] + self.gap for k in columns)

    def parts(self) -> list[list[int]]:
        """The columns of each part. Every part repeats those that label the rows, and all are about as wide."""
        count = len(self.widths)
        labels = [k for k in range(min(2, count - 1)) if all(self.grid.left[: k + 1])]
        rest = list(range(len(labels), count))
        for number in range(1, len(rest) + 1):
            ends = [-(-len(rest) * part // number) for part in range(number + 1)]
            parts = [labels + rest[first:stop] for first, stop in pairwise(ends)]
            if all(self.spare(part) >= 0 for part in parts):
                break
        return parts

    def block(self, columns: list[int]) -> _Block:
        grid = self.grid
        headings = [_lines(grid.columns[k], self.widths[k]) for k in columns]
        row = " & ".join(self._stacked(lines, "l" if grid.left[k] else "r") for k, lines in zip(columns, headings))
        head = [r"\toprule", *self._groups(columns), row + r" \\", r"\midrule"]
        body, height = [], len(head) + max(map(len, headings))
        is_wrapped = all(self._height(cells, columns) > 1 for cells in self.cells)
        for number, cells in enumerate(self.cells):
            if number and number == len(self.cells) - grid.foot:
                body.append(r"\midrule")
            elif number and (is_wrapped or (len(grid.columns) > 2 and self._begins_a_group(number))):
                body.append(r"\addlinespace[0.3em]")
            if len(cells) < len(grid.columns):
                text = rf"\multicolumn{{{len(columns)}}}{{l}}{{\emph{{{self._text(cells[0].text)}}}}}"
            else:
                text = " & ".join(self._cell(cells[k], k) for k in columns)
            is_tied = len(cells) == 1 < len(grid.columns) or (
                number + 1 < len(self.cells) and not grid.rows[number + 1][0]
            )
            body.append(text + (r" \\*" if is_tied else r" \\"))  # the star keeps the next row on this page
            height += self._height(cells, columns)
        return _Block("".join("l" if grid.left[k] else "r" for k in columns), head, body, height)

    def _height(self, cells: list[Cell], columns: list[int]) -> int:
        """The lines that a row takes."""
        is_panel = len(cells) < len(self.widths)
        return 1 if is_panel else max(len(_lines(cells[k].text, self.widths[k])) for k in columns)

    def _begins_a_group(self, number: int) -> bool:
        """Whether a row heads a panel, or has a label where the row above goes under an earlier one."""
        above, row = self.grid.rows[number - 1 : number + 1]
        return len(row) == 1 or bool(row[0] and not above[0])

    def _groups(self, columns: list[int]) -> Iterator[str]:
        own = replace(self.grid, groups=[self.grid.groups[k] for k in columns] if self.grid.groups else [])
        cells, rules, first = [], [], 0
        for text, count in own.spans():
            room = sum(self.widths[k] + self.gap for k in columns[first : first + count]) - self.gap
            cells.append(rf"\multicolumn{{{count}}}{{c}}{{{self._stacked(_lines(text, room), 'c')}}}")
            rules += [rf"\cmidrule(lr){{{first + 1}-{first + count}}}"] if text else []
            first += count
        if cells:
            yield " & ".join(cells) + r" \\ " + "".join(rules)

    def _text(self, text: str) -> str:
        return latex_text(text, symbols=self.grid.symbols)

    def _stacked(self, lines: list[str], side: str) -> str:
        text = r"\\".join(map(self._text, lines))
        return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}" if lines[1:] else text

    def _cell(self, cell: Cell, column: int) -> str:
        text = self._text(cell.text)
        if self.grid.left[column] and _width(cell.text) > self.widths[column] + 0.2:
            breakable = re.sub(r"(\\_|/)", r"\1\\allowbreak{}", text)
            return rf"\parbox[t]{{{self.widths[column]:.1f}em}}{{\raggedright\hspace{{0pt}}{breakable}\strut}}"
        text += rf"\rlap{{{latex_text(cell.marks)}}}" if cell.marks else ""
        return text + (rf"\hphantom{{{latex_text(cell.padding)}}}" if cell.padding else "")
