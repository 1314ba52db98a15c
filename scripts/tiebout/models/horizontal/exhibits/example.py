"""The chapter on Kuminoff's worked example. It needs no data, so its exhibits' names begin with 'published_'."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tiebout.exhibits.numbers import labelled
from tiebout.exhibits.pieces import Chapter, Part, Plot, Table
from tiebout.exhibits.style import COLOURS, panels
from tiebout.models.horizontal.results import WorkedExample
from tiebout.numerics.arrays import Array


def _partition(borders: pd.DataFrame) -> tuple[Figure, Any]:
    """A figure and its axes, with each community's region shaded in the plane of alpha and the weight on air."""
    figure, (axes,) = panels()
    for colour, (community, part) in zip(COLOURS, borders.groupby("community")):
        part = part[part["high"] > part["low"]].assign(high=lambda table: table["high"].clip(upper=4))
        axes.fill_betweenx(
            part["air"],
            part["low"],
            part["high"],
            color=colour,
            alpha=0.25,
            linewidth=0,
            label=f"Community {community}",
        )
    axes.set(xlabel="Taste for public goods, \u03b1", ylabel="Weight on air (share)", xlim=(0, 4), ylim=(0, 1))
    axes.grid(False)
    figure.legend(loc="outside upper center", ncols=4)
    return figure, axes


def _cutoffs_figure(borders: pd.DataFrame, cutoffs: Array) -> Figure:
    figure, axes = _partition(borders)
    axes.plot(cutoffs, [0.48] * 3, "k|", markersize=10)
    axes.axhline(0.48, color="black", linewidth=0.7)
    return figure


def _steps_figure(borders: pd.DataFrame, draws: pd.DataFrame, alpha_ends: Array, air_ends: Array) -> Figure:
    figure, axes = _partition(borders)
    axes.plot(draws["alpha"], draws["air"], ".", color=COLOURS[2], markersize=2.5)
    axes.plot(alpha_ends, [0.3, 0.3], "k|-", linewidth=1)
    axes.plot([2.3, 2.3], air_ends, "k_-", linewidth=1)
    axes.plot([2.3], [0.15], "ko", markersize=5)
    return figure


def example_chapter(example: WorkedExample) -> Chapter:
    """The example's numbers, its partition, and the paper's two Gibbs steps beside our sampler's draws."""
    numbers, borders = example.numbers, example.borders
    cutoffs, alpha_ends, air_ends = np.split(numbers["value"].to_numpy(), [3, 5])
    steps = partial(_steps_figure, borders, example.draws, alpha_ends, air_ends)
    gibbs = (
        "The lines are the paper's two Gibbs steps in community 3, ending at the large point. The small points are "
        "our sampler's draws."
    )
    exhibits: list[Table | Plot] = [
        Table(
            "published_example",
            "The worked example",
            numbers,
            "",
            labelled(numbers, {"quantity": "Quantity", "value": "Ours"}),
        ),
        Plot(
            "published_partition",
            "Who chooses each community",
            partial(_cutoffs_figure, borders, cutoffs),
            "The line is the vertical model, at an air weight of 0.48.",
        ),
        Plot("published_gibbs_steps", "Sampling one region", steps, gibbs),
    ]
    return Chapter(
        "Kuminoff's worked example", "Four communities, two goods, and an income of 50,000.", exhibits, part=Part.CHECKS
    )
