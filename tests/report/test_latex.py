"""Tables that a journal would print."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from tiebout.exhibits.grid import Grid
from tiebout.exhibits.latex import latex_table
from tiebout.exhibits.numbers import alike, errors_beneath, with_error

MINUS = "\N{MINUS SIGN}"


@pytest.mark.parametrize(
    ("estimate", "error", "shown"),
    [
        (10.52, 0.0012, ("10.5200", "(0.0012)")),
        (-0.58, 0.59, (f"{MINUS}0.580", "(0.590)")),
        (12345.6, 789.1, ("12,346", "(789)")),
        (0.3, np.nan, ("0.300", "")),
    ],
)
def test_an_estimate_and_its_error_end_at_the_same_place(estimate, error, shown):
    assert with_error(estimate, error) == shown


def test_like_numbers_get_like_places_and_unlike_ones_their_own():
    assert list(alike(pd.Series([1.5, 22.25, 0.5]))) == ["1.50", "22.25", "0.50"]
    assert list(alike(pd.Series([0.001, 5000.5]))) == ["0.00100", "5,000"]


def test_decimal_points_line_up_and_marks_hang():
    shown = errors_beneath(pd.DataFrame({"a": [1.5, 120.0]}), pd.DataFrame({"a": [0.021, np.nan]}))
    shown.iloc[0, 1] += "\N{DAGGER}"
    grid = Grid.of(shown)
    assert [(cell.text, cell.padding) for _, cell in grid.cells] == [
        ("1.500", ")"),
        ("(0.021)", ""),
        ("120", ".000)"),
    ]
    assert grid.legend() == "\N{DAGGER}\N{NO-BREAK SPACE}weakly identified."
    assert r"1.500\rlap{$^\dagger$}\hphantom{)}" in latex_table(grid, "t", "", "")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize(("rows", "columns"), [(3, 3), (4, 25), (150, 4), (60, 14)])
def test_any_table_fits_the_page_without_shrinking_and_loses_no_number(tmp_path, rows, columns):
    numbers = np.arange(rows * columns).reshape(rows, columns) + 10_000
    shown = pd.DataFrame(numbers, columns=[f"A heading of column {k}" for k in range(columns)]).astype(str)
    shown.insert(0, "Place", "The name of a place, which goes on for so long that it needs several lines")
    source = latex_table(shown, "t", "Title", "Note.", called="Table IV")
    assert not re.search("resizebox|scalebox|tiny|scriptsize", source)
    assert sorted(map(int, re.findall(r"\b1\d{4}\b", source))) == list(numbers.ravel())
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{preamble}\n{source}\\end{{document}}")
    for _ in range(2):
        command = ["pdflatex", "-draftmode", "-halt-on-error", "t.tex"]
        log = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    assert not re.search("Overfull|too large", log)
    assert r"\numberline {IV}" in (tmp_path / "t.aux").read_text()
