"""One look for every figure."""

import io
import math
import textwrap
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from typing import Any

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, Locator, LogLocator, MaxNLocator, NullFormatter

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK, GREY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#6b6b6b"
COLOURS = [BLUE, ORANGE, GREEN, PINK, "#E69F00", "#56B4E9", GREY]
WIDTH, CHARACTERS_AN_INCH = 7.2, 16  # of a figure in inches, and of its labels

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


_PART: ContextVar[Any] = ContextVar("part", default=None)  # of a larger figure, in which `panels` is to draw


def panels(
    count: int = 1, *, across: int = 3, height: float = 3.7, row_height: float = 2.5, **shared: Any
) -> tuple[Figure, list[Any]]:
    """A page-wide figure and its `count` axes, at most `across` to a row.

    `height` is a single row's and `row_height` that of each of several, in inches.
    """
    columns = min(count, across)
    rows = math.ceil(count / columns)
    size = WIDTH, height if rows == 1 else row_height * rows
    figure = _PART.get() or NotebookFigure(figsize=size, layout="constrained")
    axes = list(np.ravel(figure.subplots(rows, columns, **shared)))
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def one_above_another(draws: Mapping[str, Callable[[], Figure]]) -> Figure:
    """One figure from several, each under its key. Each must begin by calling `panels`."""
    heights = [size for draw in draws.values() for size in (0.3, draw().get_figheight())]
    figure = NotebookFigure(figsize=(WIDTH, sum(heights)), layout="constrained")
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False).reshape(-1, 2)
    for (title, draw), (above, part) in zip(draws.items(), parts):
        above.text(0.005, 0.2, title, fontsize=10.5)
        token = _PART.set(part)
        try:
            draw()
        finally:
            _PART.reset(token)
    return figure


def wrap_labels(figure: Figure) -> None:
    """Break long axis labels into lines, since the layout makes room across a label but not along it."""
    for axes in figure.axes:
        inches = np.multiply(axes.get_position(original=True).size, figure.bbox.size) / figure.dpi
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
