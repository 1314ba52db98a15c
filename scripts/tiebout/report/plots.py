"""The figures that set answers side by side."""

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
RANGE, REACH = "#d4d4d4", 2.0  # a bar is cut off this many times the points' own span beyond them


def _rows_figure(labels: list[str], wording: Wording) -> tuple[Figure, Any]:
    figure, (axes,) = panels(height=1.5 + 0.27 * len(labels))
    axes.set_yticks(
        range(len(labels)), [label if len(label) < 46 else f"{label[:44]}\N{HORIZONTAL ELLIPSIS}" for label in labels]
    )
    axes.set(ylim=(len(labels) - 0.4, -0.6), xlabel=f"Mean willingness to pay, {wording.a_year}")
    axes.axvline(0, color="black", linewidth=0.7)
    plain_numbers(axes.xaxis)
    axes.locator_params(axis="x", nbins=6)
    return figure, axes


def comparison_figure(rows: pd.DataFrame, bounded: list[bool], wording: Wording) -> Figure:
    """`rows` are those of comparison.csv. Bounds get no point, and an unusable number is not drawn."""
    figure, axes = _rows_figure(list(rows["specification"]), wording)
    usable = rows[rows["verdict"] != UNUSABLE]
    ends = usable[["wtp", "lower", "upper", "sensitivity_low", "sensitivity_high"]].astype(float)
    # Wide bounds are cut off only to leave room for another row's point.
    shown = ends[["lower", "wtp", "upper"] if all(bounded) else ["wtp"]].replace([-np.inf, np.inf], np.nan)
    least, most = min(0, shown.min().min()), max(0, shown.max().max())
    span = (most - least) or 1.0
    left, right = (
        max(min(0, ends.min().min()), least - REACH * span / 2),
        min(max(0, ends.max().max()), most + REACH * span / 2),
    )
    for y, (row, is_bounds) in enumerate(zip(rows.itertuples(), bounded)):
        if row.verdict == UNUSABLE:
            axes.annotate(
                "unusable", (0, y), xytext=(5, 0), textcoords="offset points", va="center", color=GREY, style="italic"
            )
            continue
        colour, marker = _MARKS[row.verdict]
        if not is_bounds:
            axes.plot(
                np.clip([row.sensitivity_low, row.sensitivity_high], left, right),
                [y, y],
                color=RANGE,
                linewidth=8,
                solid_capstyle="butt",
            )
            axes.plot(row.wtp, y, marker, color=colour, markersize=5.5, zorder=3)
        axes.plot(
            np.clip([row.lower, row.upper], left, right),
            [y, y],
            color=colour,
            linewidth=1.4,
            linestyle=":" if is_bounds else "-",
        )
        for beyond, edge, arrow in (
            (min(row.lower, row.sensitivity_low) < left, left, "<"),
            (max(row.upper, row.sensitivity_high) > right, right, ">"),
        ):
            if beyond:
                axes.plot(edge, y, arrow, color=colour, markersize=5)
    keys = [
        Line2D([], [], color=colour, marker=marker, markersize=5.5, label=f"{verdict}, 95% interval")
        for verdict, (colour, marker) in _MARKS.items()
    ]
    keys.append(Line2D([], [], color=RANGE, linewidth=8, label="range under other choices"))
    if any(bounded):
        keys.append(Line2D([], [], color=GREY, linestyle=":", label="bounds"))
    figure.legend(handles=keys, loc="outside upper center", ncols=4, columnspacing=1.2)
    return figure


def specification_curve(rows: pd.DataFrame, mean: MeanWtp, wording: Wording) -> Figure:
    """`rows` are the alternatives that could be estimated."""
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
