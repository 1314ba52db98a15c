"""A figure is copied from the last run only if drawing it again would give the same picture."""

import json
from functools import partial

import pandas as pd
import pytest

from tiebout.exhibits.printing import DRAWN, Printout, write_figures
from tiebout.exhibits.style import panels

drawings = []


def line(table):
    drawings.append(table)
    figure, (axes,) = panels(height=1.5)
    axes.plot(table["x"])
    return figure


def printed(folder, earlier, last=3.0, stamp="", code="a"):
    """Whether the figure had to be drawn, and its PNG."""
    (folder / "figures").mkdir(parents=True)
    printout = Printout("line", partial(line, pd.DataFrame({"x": [1, 2, last]})), stamp)
    drawings.clear()
    (folder / DRAWN).write_text(json.dumps(write_figures([printout], folder / "figures", earlier, code, 1)))
    assert (folder / "figures/line.pdf").read_bytes().startswith(b"%PDF")
    return bool(drawings), (folder / "figures/line.png").read_bytes()


@pytest.fixture
def first(tmp_path):
    return printed(tmp_path / "first", tmp_path / "none")[1]


def test_a_figure_of_the_same_data_is_copied(tmp_path, first):
    assert printed(tmp_path / "next", tmp_path / "first") == (False, first)


@pytest.mark.parametrize("change", [{"last": 3 + 1e-12}, {"stamp": "Simulated data"}, {"code": "b"}])
def test_any_change_draws_it_again(tmp_path, first, change):
    assert printed(tmp_path / "next", tmp_path / "first", **change)[0]


@pytest.mark.parametrize("damaged", ["figures/line.png", "figures/line.pdf", DRAWN])
def test_a_damaged_file_is_never_copied(tmp_path, first, damaged):
    (tmp_path / "first" / damaged).write_text("[1]")
    assert printed(tmp_path / "next", tmp_path / "first") == (True, first)
