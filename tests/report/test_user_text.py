"""Users' text stays text."""

import csv
import shutil
import subprocess

import pandas as pd
import pytest

from tiebout.errors import InputError
from tiebout.exhibits.latex import latex_table
from tiebout.exhibits.printing import Printout
from tiebout.exhibits.style import panels
from tiebout.exhibits.writers import write_csv
from tiebout.tables.formulas.regressors import regressors

NAMES = ["A & B", "100%", "a_b", "<b>x</b>", '"Q" é', "=1+1", "[x]", r"$\frac{$", "#1 ~^", "*"]


def test_spreadsheets_get_no_formulas(tmp_path):
    write_csv(pd.DataFrame({"=name": [*NAMES, "@x", "-x"], "value": -1.5}), tmp_path / "t.csv")
    rows = list(csv.reader((tmp_path / "t.csv").read_text().splitlines()))
    assert not any(row[0].startswith(("=", "+", "-", "@")) for row in rows)
    assert rows[1] == ["A & B", "-1.5"]


def test_latex_is_escaped(tmp_path):
    text = latex_table(pd.DataFrame({"50%": NAMES}), "t", NAMES[0], NAMES[7])
    for escaped in (r"A \& B", r"100\%", r"a\_b", r"\textless{}b", r"\$\textbackslash{}frac\{\$", "{[}x{]}"):
        assert escaped in text
    if shutil.which("pdflatex"):
        preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
        (tmp_path / "t.tex").write_text(f"{preamble}\n{text}\\end{{document}}")
        assert (
            subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True).returncode == 0
        )


def test_a_greek_name_stays_text_and_a_lone_letter_is_a_symbol():
    greece = "\u0395\u03bb\u03bb\u03ac\u03b4\u03b1"
    text = latex_table(pd.DataFrame({"": [greece, "spread \u03c3(y)", "a_{b}"]}), "t", "", "")
    assert all(part in text for part in (greece, r"$\sigma$(y)", r"a\_\{b\}", "xelatex"))
    assert "xelatex" not in latex_table(pd.DataFrame({"": ["\u03c3", "S\u00e3o Jo\u00e3o"]}), "t", "", "")


def test_figures_take_any_label(tmp_path):
    figure, (axes,) = panels()
    axes.barh(NAMES, 1)
    Printout("f", lambda: figure).write(tmp_path)
    assert [label.get_text() for label in axes.get_yticklabels()] == NAMES


@pytest.mark.parametrize(
    "terms",
    [
        "__import__('os')",
        "x.__class__",
        "{print(1)}",
        "eval(x)",
        "I(x ** 9 ** 9)",
        "log(lambda: 1)",
        "`a` + `b'`",
        "poly(x, 1000000)",
        "x[0]",
        "Q('x')",
    ],
)
def test_a_formula_cannot_run_code(terms):
    with pytest.raises(InputError, match=r"not allowed|cannot read the formula"):
        regressors(f"log(price) ~ {terms}", pd.DataFrame({"x": [1.0, 2.0]}))


def test_ordinary_formulas_work():
    table = pd.DataFrame({"x": [1.0, 2, 4, 8, 9], "Lot size": [1.0, 4, 9, 16, 25], "k": list("ababa")})
    matrix, _ = regressors("log(price) ~ I(x**2) + sqrt(`Lot size`) + C(k) + x:I(x > 2)", table)
    assert list(matrix[3, :3]) == [64, 4, 1]
