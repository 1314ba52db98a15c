"""Figures of the regions of preference space, and of what follows from them."""

import textwrap
from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tiebout.engine.running import Finished
from tiebout.exhibits.maps import Atlas
from tiebout.exhibits.numbers import number
from tiebout.exhibits.pieces import Plot
from tiebout.exhibits.style import BLUE, COLOURS, GREY, panels, plain_numbers
from tiebout.exhibits.wording import MONEY, TASTE_AXIS
from tiebout.models.common.settings import MAIN
from tiebout.models.horizontal.results import Partitioned, SharedTastes
from tiebout.models.vertical.results import IndexFit
from tiebout.preferences import Preferences
from tiebout.tables.results import Inputs


def distribution_plot(fits: Mapping[str, Partitioned]) -> Plot:
    """For each specification and amenity, the cumulative distribution of MWTP, in the band between its bounds."""
    parts = [
        (name, amenity, part)
        for name, fit in fits.items()
        for amenity, part in fit.distributions.groupby("amenity", sort=False)
    ]
    return Plot(
        "mwtp_distributions",
        "The distribution of MWTP",
        partial(_distribution_figure, parts),
        "Any distribution that fits the choices lies in the band.",
    )


def _distribution_figure(parts: list[tuple[str, str, pd.DataFrame]]) -> Figure:
    figure, all_axes = panels(len(parts), across=2)
    for axes, (name, amenity, part) in zip(all_axes, parts):
        axes.fill_betweenx(
            part["level"], part["lower"], part["upper"], color=BLUE, alpha=0.2, linewidth=0, label="Between the bounds"
        )
        axes.plot(part["uniform"], part["level"], color=BLUE, label="Uniform in each region")
        axes.set(title=name, xlabel=f"MWTP, {MONEY}, for a unit of {amenity}", ylabel="Cumulative share")
        plain_numbers(axes.xaxis)
    all_axes[0].legend(loc="lower right")
    return figure


def objective_plots(tastes: Mapping[str, SharedTastes]) -> list[Plot]:
    """The distance that rho minimises, against rho. There is no plot if every specification fixes rho."""
    searched = {name: result.objective for name, result in tastes.items() if result.objective is not None}
    if not searched:
        return []
    rhos = {name: tastes[name].landscape.preferences.rho for name in searched}
    return [
        Plot(
            "rho_objective",
            "The search for rho",
            partial(_objective_figure, searched, rhos),
            "At the right rho, rich and poor have the same distribution of tastes. The distance is in ln alpha alone.",
        )
    ]


def _objective_figure(searched: dict[str, pd.DataFrame], rhos: dict[str, float]) -> Figure:
    figure, (axes,) = panels()
    for colour, (name, table) in zip(COLOURS * len(searched), searched.items()):
        rho = rhos[name]
        axes.plot(-table["rho"], table["objective"], "o-", color=colour, label=f"{name}: rho = {number(rho)}")
        axes.axvline(-rho, color=colour, linewidth=0.7, linestyle=":")
    axes.set(xlabel="Size of rho, which is negative (log scale)", ylabel="Gap in ln \u03b1 between incomes (log scale)")
    plain_numbers(axes.xaxis, log=True)
    plain_numbers(axes.yaxis, log=True)
    axes.legend()
    return figure


def _weight_axis(column: str) -> str:
    return f"Weight on {column.removeprefix('gamma_')} (share)"


def region_plot(name: str, draws: pd.DataFrame) -> Plot:
    """Scatter `Partitioned.examples`: for workers a panel for each region, and otherwise two views of all of them."""
    note = (
        "Uniform draws from the preferences that explain each choice, at an income of "
        f"{number(draws['income'].iloc[0])}."
    )
    return Plot(f"regions_{name}", f"Regions of preference space: {name}", partial(_region_figure, draws), note)


def _region_figure(draws: pd.DataFrame) -> Figure:
    first, second = draws.filter(regex="^gamma_").columns[:2]
    groups = list(draws.groupby("label", sort=False))
    dual = (draws["phi"] > 0).any()
    figure, all_axes = panels(len(groups) if dual else 2, height=3.1 if dual else 3.7, sharex=dual, sharey=dual)
    for position, (label, part) in enumerate(groups):
        style = {"s": 3, "alpha": 0.5, "linewidths": 0, "color": COLOURS[position]}
        weights = all_axes[position if dual else 1]
        weights.scatter(part[first], part[second], **style)
        weights.set(title=label if dual else "", xlabel=_weight_axis(first))
        if not dual:
            all_axes[0].scatter(part[second], part["log_alpha"], label=textwrap.fill(label, 24), **style)
    for axes in all_axes:
        axes.locator_params(axis="x", nbins=3)
    all_axes[0 if dual else 1].set_ylabel(_weight_axis(second))
    if not dual:
        all_axes[0].set(xlabel=_weight_axis(second), ylabel=TASTE_AXIS)
        figure.legend(loc="outside upper center", ncols=3, markerscale=4)
    return figure


def first_vertical_fit(finished: Finished) -> tuple[str, IndexFit] | None:
    """The name and fit of a vertical specification to compare with, a joint one if there is any."""
    fits = finished.each("joint", IndexFit) | finished.each("two_stage", IndexFit)
    return next(iter(fits.items()), None)


def vertical_plots(finished: Finished) -> list[Plot]:
    """The vertical model's intervals of alpha, for comparison with the regions."""
    found = first_vertical_fit(finished)
    if found is None:
        return []
    name, fit = found
    goods, values = fit.goods, fit.fit.values
    log_alpha = goods["upper_cutoff"][:-1] + Preferences.of(values).income_term(values["mu_y"])
    note = (
        f"Specification {name}, at an income of {number(np.exp(values['mu_y']))}. Each community holds one "
        "interval of tastes, and the two at the ends are unbounded."
    )
    return [
        Plot(
            "regions_vertical",
            "Regions of preference space: the vertical model",
            partial(_intervals_figure, goods, log_alpha),
            note,
        )
    ]


def _intervals_figure(goods: pd.DataFrame, log_alpha: pd.Series) -> Figure:
    figure, (axes,) = panels(height=3.0)
    axes.bar(
        goods["rank"][1:-1],
        np.diff(log_alpha),
        bottom=log_alpha[:-1],
        width=1,
        color=BLUE,
        edgecolor=BLUE,
        linewidth=0.5,
    )
    axes.use_sticky_edges = False
    for rank, end, direction in ((1, log_alpha.iloc[0], -1), (len(goods), log_alpha.iloc[-1], 1)):
        extension = direction * 0.15 * np.ptp(log_alpha)
        axes.plot([rank, rank], [end, end + extension], ":", color=GREY)
    axes.set(xlabel="Rank of community, lowest first", ylabel=TASTE_AXIS)
    return figure


def labour_market_maps(finished: Finished) -> list[Plot]:
    """A map of each community's nearest labour market, if the study has commutes and can be mapped."""
    inputs = finished.each("tables", Inputs).get(MAIN)
    if not inputs or "commutes" not in inputs.tables:
        return []
    atlas = Atlas.of(inputs.tables)
    if not atlas:
        return []
    nearest = inputs.tables["commutes"].sort_values(["commute", "workplace"]).groupby("community")["workplace"].first()
    draw = partial(atlas.categories, nearest, inputs.tables.get("monitors"))
    note = "Each community has the colour of the labour market to which its commute is shortest."
    return [Plot("map_labour_markets", "Communities, labour markets and monitors", draw, note)]
