"""The figures that set answers side by side."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tiebout.exhibits.style import BLUE, COLOURS, GREY, ORANGE, panels, plain_numbers
from tiebout.exhibits.wording import Wording
from tiebout.models.common.results import MeanWtp
from tiebout.models.common.verdict import FRAGILE, STABLE, UNUSABLE

_MARKS = {STABLE: (BLUE, "o"), FRAGILE: (ORANGE, "D")}
RANGE_COLOUR = "#d4d4d4"
MARGIN = 2.0  # the room for bars beyond the points, on both sides together, as a multiple of the points' own span


def _rows_figure(labels: list[str], wording: Wording) -> tuple[Figure, Any]:
    """An empty figure with a labelled row for each answer, and mean WTP along the bottom."""
    wrapped = [textwrap.fill(label, 50, max_lines=2, placeholder=" \N{HORIZONTAL ELLIPSIS}") for label in labels]
    row_height = 0.33 if any("\n" in label for label in wrapped) else 0.27
    figure, (axes,) = panels(height=1.5 + row_height * len(labels))
    axes.set_yticks(range(len(labels)), wrapped, fontsize=8.5)
    axes.set(ylim=(len(labels) - 0.4, -0.6), xlabel=f"Mean willingness to pay, {wording.a_year}")
    axes.axvline(0, color="black", linewidth=0.7)
    plain_numbers(axes.xaxis)
    axes.locator_params(axis="x", nbins=6)
    return figure, axes


def comparison_figure(rows: pd.DataFrame, bounded: list[bool], wording: Wording) -> Figure:
    """Draw each specification's mean WTP for one policy, with its interval and its range under robustness checks.

    `rows` are those of comparison.csv. A row that is `bounded` gets no point, and an unusable number is not drawn.
    """
    figure, axes = _rows_figure([wording.titles[name] for name in rows["specification"]], wording)
    left, right = bar_limits(rows[rows["verdict"] != UNUSABLE], all(bounded))
    for y, (row, is_bounds) in enumerate(zip(rows.itertuples(), bounded)):
        if row.verdict == UNUSABLE:
            axes.annotate("unusable", (0, y), xytext=(5, 0), textcoords="offset points", va="center", color=GREY)
            continue
        colour, marker = _MARKS[row.verdict]
        if not is_bounds:
            other_choices = np.clip([row.sensitivity_low, row.sensitivity_high], left, right)
            axes.plot(other_choices, [y, y], color=RANGE_COLOUR, linewidth=8, solid_capstyle="butt")
            axes.plot(row.wtp, y, marker, color=colour, markersize=5.5, zorder=3)
        interval = np.clip([row.lower, row.upper], left, right)
        axes.plot(interval, [y, y], color=colour, linewidth=1.4, linestyle=":" if is_bounds else "-")
        if min(row.lower, row.sensitivity_low) < left:
            axes.plot(left, y, "<", color=colour, markersize=5)
        if max(row.upper, row.sensitivity_high) > right:
            axes.plot(right, y, ">", color=colour, markersize=5)
    keys = [
        Line2D([], [], color=colour, marker=marker, markersize=5.5, label=f"{verdict}, 95% interval")
        for verdict, (colour, marker) in _MARKS.items()
    ]
    keys.append(Line2D([], [], color=RANGE_COLOUR, linewidth=8, label="range under robustness checks"))
    if any(bounded):
        keys.append(Line2D([], [], color=GREY, linestyle=":", label="bounds"))
    figure.legend(handles=keys, loc="outside upper center", ncols=4, columnspacing=1.2)
    return figure


def bar_limits(usable: pd.DataFrame, only_bounds: bool) -> tuple[float, float]:
    """Where bars are cut off on the left and the right, so that a long one does not squeeze the points together."""
    ends = usable[["wtp", "lower", "upper", "sensitivity_low", "sensitivity_high"]].astype(float)
    # Wide bounds are cut off only to leave room for another row's point.
    shown = ends[["lower", "wtp", "upper"] if only_bounds else ["wtp"]].replace([-np.inf, np.inf], np.nan)
    least, most = min(0, shown.min().min()), max(0, shown.max().max())
    span = (most - least) or 1.0
    left = max(min(0, ends.min().min()), least - MARGIN * span / 2)
    right = min(max(0, ends.max().max()), most + MARGIN * span / 2)
    return left, right


def specification_curve(rows: pd.DataFrame, mean: MeanWtp, wording: Wording) -> Figure:
    """Draw mean WTP under each alternative in `rows`, from least to most, against the `mean` as specified."""
    rows = rows.sort_values("wtp").reset_index(drop=True)
    figure, axes = _rows_figure([wording.text(label) for label in rows["alternative"]], wording)
    axes.axvline(mean.wtp, color="black", linestyle="--", linewidth=1, label="as specified")
    if not mean.bounded and np.isfinite([mean.lower, mean.upper]).all():
        axes.axvspan(mean.lower, mean.upper, color="#ececec", zorder=0, label="its 95% interval")
    for number, (choice, part) in enumerate(rows.groupby("choice")):
        colour, marker = COLOURS[number % len(COLOURS)], "osD^v<>"[number % 7]
        axes.plot(part["wtp"], part.index, marker, color=colour, markersize=5.5, label=wording.text(str(choice)))
    figure.legend(loc="outside upper center", ncols=3)
    return figure
