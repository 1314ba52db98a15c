"""One look for every figure."""

import io
import math
import textwrap
from typing import Any

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullFormatter

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK, GREY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#6b6b6b"
COLOURS = [BLUE, ORANGE, GREEN, PINK, "#E69F00", "#56B4E9", GREY]
CHARACTERS_AN_INCH = 16

matplotlib.rcParams.update(
    {
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "grid.color": "#ececec",
        "font.size": 9.5,
        "legend.frameon": False,
        "legend.fontsize": 8.5,
        "lines.markersize": 3.5,
        "pdf.fonttype": 42,
        "text.parse_math": False,  # a dollar sign in a user's name is only a dollar sign
    }
)


class NotebookFigure(Figure):
    """A figure that a notebook shows, whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


def panels(count: int = 1, *, across: int = 3, height: float = 3.7, **shared: Any) -> tuple[Figure, list[Any]]:
    """A page-wide figure and its `count` axes, at most `across` to a row. `height` is a single row's, in inches."""
    columns = min(count, across)
    rows = math.ceil(count / columns)
    figure = NotebookFigure(figsize=(7.2, height if rows == 1 else 2.5 * rows), layout="constrained")
    axes = list(np.ravel(figure.subplots(rows, columns, **shared)))
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def wrap_labels(figure: Figure) -> None:
    """Break long axis labels into lines, since the layout makes room across a label but not along it."""
    for axes in figure.axes:
        inches = axes.get_position(original=True).size * figure.get_size_inches()
        for label, length in zip((axes.xaxis.label, axes.yaxis.label), inches):
            label.set_text(textwrap.fill(label.get_text(), max(round(length * CHARACTERS_AN_INCH), 20)))


def plain_numbers(axis: Any, *, log: bool = False) -> None:
    """Write an axis's ticks as 50,000, never as a power of ten. With `log`, also put it on a log scale."""
    if log:
        getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
        axis.set_major_locator(_log_ticks(*axis.get_view_interval()))
        axis.set_minor_formatter(NullFormatter())
    axis.set_major_formatter(FuncFormatter(_tick_label))


def _log_ticks(low: float, high: float) -> Locator:
    """The narrower the range, the more ticks there are in each power of ten."""
    if high > 300 * low:
        return LogLocator(subs=(1,))
    if high > 8 * low:
        return LogLocator(subs=(1, 2, 5))
    if high > 2 * low:
        return LogLocator(subs=(1, 1.5, 2, 3, 4, 5, 7))
    return MaxNLocator(5)


def _tick_label(value: float, position: int | None) -> str:
    rounded = round(value, 12) + 0  # adding zero turns -0.0 into 0.0
    return f"{rounded:,.10g}".replace("-", "\N{MINUS SIGN}")
