"""The short font changes no picture."""

from contextlib import nullcontext

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

from tiebout.exhibits import font as fonts
from tiebout.exhibits.font import short_font
from tiebout.exhibits.printing import Printout
from tiebout.exhibits.style import panels


def printed(folder, text, font):
    with font:
        figure, (axes,) = panels()
        axes.set(title=text, xlim=(-1, 1))
        Printout("figure", lambda: figure).write(folder)
    return imread(folder / "figure.png"), (folder / "figure.pdf").read_bytes()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text", ["AVA\u2019s office, \u03c1 \u00d7 \u20ac5", "\u0141\u00f3d\u017a \u041a\u0438\u0457\u0432"]
)
def test_text_looks_the_same_within_and_beyond_its_letters(tmp_path, text):
    (short, pdf), (whole, _) = (printed(tmp_path, text, font) for font in (short_font(), nullcontext()))
    assert b"DejaVuSansShort" in pdf
    assert np.abs(short - whole).mean() < 1e-3 * np.abs(whole - 1).mean()
    assert not np.array_equal(short, printed(tmp_path, text[1:], nullcontext())[0])


def test_figures_are_drawn_where_the_cache_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("TIEBOUT_CACHE", str(tmp_path / "file/cache"))
    pdf = printed(tmp_path, "Prices", short_font())[1]
    assert b"DejaVuSans" in pdf
    assert b"DejaVuSansShort" not in pdf


def test_letters_that_the_usual_font_lacks_come_from_an_installed_one_or_are_named(monkeypatch):
    only_in_stix, in_none = "\u29b0", "\U00013000"
    monkeypatch.setattr(fonts, "findSystemFonts", lambda: [f"{matplotlib.get_data_path()}/fonts/ttf/STIXGeneral.ttf"])
    with short_font(f"\u0141\u00f3d\u017a {only_in_stix}{in_none}") as lacking:
        assert lacking == in_none
        assert matplotlib.rcParams["font.family"][-1] == "STIXGeneral"
