"""The chapter on stage 1: how well sorting explains each community's incomes."""

from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtr

from tiebout.engine.running import Finished
from tiebout.exhibits.pieces import Chapter, Plot, warnings_by_specification
from tiebout.exhibits.style import BLUE, COLOURS, GREY, ORANGE, panels, plain_numbers
from tiebout.exhibits.wording import INCOME_AXIS, MONEY
from tiebout.models.common.estimate_tables import estimates_table, numbered
from tiebout.models.common.settings import Study
from tiebout.models.vertical.exhibits.estimates import MEANINGS
from tiebout.models.vertical.results import FirstStage
from tiebout.models.vertical.settings import STAGE1_PARAMETERS, Vertical
from tiebout.tables.incomes.quantiles import lognormal_summary

QUARTILES = {0.25: "Lower quartile", 0.5: "Median", 0.75: "Upper quartile"}


def stage1_chapters(study: Study, finished: Finished) -> list[Chapter]:
    """The chapter on stage 1, or none if no specification has one. The plots of fit show the first specification."""
    fits = finished.each("stage1", FirstStage)
    if not fits:
        return []
    name, fit = next(iter(fits.items()))
    points = fit.quantiles
    rank_label = f"Communities, ranked by {cast(Vertical, study.specifications[name]).rank}"
    method, title = "least squares on log income quantiles", "Stage 1: income and sorting"
    table = estimates_table("stage1", title, fits, numbered(study, fits), method, MEANINGS, STAGE1_PARAMETERS)
    table.reading += " Specifications that share a first stage appear once."
    seen = "Observed quartiles are interpolated between a community's known points, and left out beyond them."
    fitted = f"Specification {name}. {seen}"
    exhibits: list[Any] = [
        table,
        Plot("income_quantiles", "Observed income quartiles", partial(_observed_figure, points, rank_label), seen),
        Plot("fit_medians", "Predicted and observed medians", partial(_fit_figure, points, [0.5], rank_label), fitted),
        Plot(
            "fit_quartiles",
            "Predicted and observed quartiles",
            partial(_fit_figure, points, [0.25, 0.75], rank_label),
            fitted,
        ),
    ]
    observed_per_community = points["observed"].notna().groupby(points["rank"]).sum()
    if observed_per_community.max() > 1:  # a lognormal needs two points
        exhibits += [_moments_plot(points, rank_label), _distribution_plot(points, fit)]
    exhibits.append(_ridge_plot(fits))
    text = (
        "Households differ in income and in taste for public goods. Those who want public goods most outbid the rest "
        "for the best communities. Stage 1 finds the distribution of incomes and tastes under which this sorting "
        "gives each community its observed size and, as nearly as possible, its observed incomes."
    )
    return [Chapter("Stage 1: who lives where", text, exhibits)]


def _observed_figure(points: pd.DataFrame, rank_label: str) -> Figure:
    """A figure of each observed quartile of income against rank."""
    figure, (axes,) = panels()
    for level, part in points.groupby("level"):
        axes.plot(part["rank"], part["observed"], "o-", linewidth=0.7, markersize=2.5, label=QUARTILES[level])
    axes.set(xlabel=rank_label, ylabel=f"{INCOME_AXIS} (log scale)")
    plain_numbers(axes.yaxis, log=True)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def _draw_fit(axes: Any, rank: pd.Series, observed: Any, predicted: Any) -> None:
    axes.plot(rank, observed, "o", color=BLUE, alpha=0.75, label="Observed")
    axes.plot(rank, predicted, color=ORANGE, linewidth=1.3, label="Predicted")


def _fit_figure(points: pd.DataFrame, levels: list[float], rank_label: str) -> Figure:
    """A figure of observed and predicted incomes against rank, with a panel for each of the quantile `levels`."""
    figure, all_axes = panels(len(levels))
    for axes, level in zip(all_axes, levels):
        part = points[points["level"] == level]
        _draw_fit(axes, part["rank"], part["observed"], part["predicted"])
        axes.set(title=QUARTILES[level], xlabel=rank_label)
        plain_numbers(axes.yaxis, log=True)
    all_axes[0].set_ylabel(f"{INCOME_AXIS} (log scale)")
    all_axes[0].legend()
    return figure


def _lognormals(points: pd.DataFrame, column: str) -> pd.DataFrame:
    """The lognormal through each community's "observed" or "predicted" quartiles, by rank."""
    points = points.dropna()
    return lognormal_summary(points.assign(community=points["rank"], income=points[column]))


def _mean_incomes(lognormals: pd.DataFrame) -> pd.Series:
    return lognormals["median_income"] * np.exp(lognormals["log_spread"] ** 2 / 2)


def _moments_plot(points: pd.DataFrame, rank_label: str) -> Plot:
    """Each community's mean income and standard deviation of log income, observed and predicted."""
    note = "Both are moments of a lognormal drawn through each community's quantiles."
    return Plot("fit_moments", "Predicted and observed moments", partial(_moments_figure, points, rank_label), note)


def _moments_figure(points: pd.DataFrame, rank_label: str) -> Figure:
    figure, (left, right) = panels(2)
    observed, predicted = _lognormals(points, "observed"), _lognormals(points, "predicted")
    _draw_fit(left, observed["community"], _mean_incomes(observed), _mean_incomes(predicted))
    _draw_fit(right, observed["community"], observed["log_spread"], predicted["log_spread"])
    left.set(ylabel=f"Mean income, {MONEY} (log scale)", xlabel=rank_label)
    right.set(ylabel="Standard deviation of log income", xlabel=rank_label, ylim=(0, 1.15 * right.get_ylim()[1]))
    plain_numbers(left.yaxis, log=True)
    left.legend()
    return figure


def _distribution_plot(points: pd.DataFrame, fit: FirstStage) -> Plot:
    """A histogram of the whole area's incomes, against the lognormal that stage 1 estimates."""
    note = "The observed distribution adds up lognormals drawn through each community's quantiles."
    return Plot(
        "income_distribution",
        "The income distribution of the whole area",
        partial(_distribution_figure, points, fit.fit.values["mu_y"], fit.fit.values["sigma_y"]),
        note,
    )


def _distribution_figure(points: pd.DataFrame, mean: float, deviation: float) -> Figure:
    observed = _lognormals(points, "observed")
    shares = points.dropna().groupby("rank")["share"].first().to_numpy()
    edges = np.linspace(0, np.exp(mean + 2 * deviation), 51)
    log_edges = np.log(np.maximum(edges, 1e-9))
    log_medians = np.log(observed["median_income"].to_numpy())
    log_spreads = np.maximum(observed["log_spread"].to_numpy(), 1e-6)
    observed_cdf = ndtr((log_edges[:, None] - log_medians) / log_spreads) @ shares / shares.sum()
    predicted_cdf = ndtr((log_edges - mean) / deviation)

    figure, (axes,) = panels()
    axes.stairs(100 * np.diff(observed_cdf), edges, fill=True, color=BLUE, alpha=0.35, label="Observed")
    axes.plot((edges[1:] + edges[:-1]) / 2, 100 * np.diff(predicted_cdf), color=ORANGE, label="Predicted")
    axes.set(xlabel=INCOME_AXIS, ylabel="Percent of households in each bar")
    plain_numbers(axes.xaxis)
    axes.legend()
    return figure


def _ridge_plot(fits: dict[str, FirstStage]) -> Plot:
    """The error of the best fit, and its lambda, as nu is held at each of a range of values."""
    note = (
        "Where the left curve is flat, incomes alone cannot tell nu from lambda and rho / sigma_alpha: they move "
        "together along a ridge. That is why nu comes from housing demand unless a specification frees it."
    )
    return Plot(
        "ridge",
        "The stage 1 ridge",
        partial(_ridge_figure, fits),
        note,
        [item for item in warnings_by_specification(fits) if item.code == "ridge"],
    )


def _ridge_figure(fits: dict[str, FirstStage]) -> Figure:
    figure, (left, right) = panels(2)
    for colour, (name, fit) in zip(COLOURS * len(fits), fits.items()):
        profile = fit.profile.astype(float).query("converged == 1")
        chosen = profile[np.isclose(profile["nu"], fit.fit.values["nu"])]
        for axes, column in ((left, "rmse"), (right, "lambda")):
            axes.plot(profile["nu"], profile[column], color=colour, linewidth=1.2)
            axes.plot(chosen["nu"], chosen[column], "o", color=colour, markersize=7, label=name)
    left.set(
        ylabel="Error in log income quantiles (RMSE)", xlabel="nu, held fixed", ylim=(0, 1.15 * left.get_ylim()[1])
    )
    right.set(ylabel="Best-fitting lambda", xlabel="nu, held fixed", ylim=(-1, 1))
    right.axhline(0, color=GREY, linewidth=0.6)
    left.legend(loc="lower left", title="Value used")
    return figure
