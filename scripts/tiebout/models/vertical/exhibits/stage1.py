"""The chapter on stage 1: how well sorting explains each community's incomes."""

from typing import Any, cast

import numpy as np
import pandas as pd
from scipy.special import ndtr

from tiebout.engine.running import Finished
from tiebout.exhibits.pieces import Chapter, Plot, attributed
from tiebout.exhibits.style import BLUE, COLOURS, GREY, ORANGE, panels, plain_numbers
from tiebout.exhibits.wording import INCOME_AXIS, MONEY
from tiebout.inference.diagnostics import RIDGE
from tiebout.models.common.estimate_tables import estimates_table
from tiebout.models.common.settings import Study
from tiebout.models.vertical.exhibits.estimates import MEANINGS
from tiebout.models.vertical.results import FirstStage
from tiebout.models.vertical.settings import STAGE1_PARAMETERS, Vertical
from tiebout.tables.quantiles import lognormal_summary

QUARTILES = {0.25: "Lower quartile", 0.5: "Median", 0.75: "Upper quartile"}


def stage1_chapters(study: Study, finished: Finished) -> list[Chapter]:
    fits = finished.each("stage1", FirstStage)
    if not fits:
        return []
    name, fit = next(iter(fits.items()))
    points, rank = fit.quantiles, f"Communities, ranked by {cast(Vertical, study.specifications[name]).rank}"
    note = "Least squares on log income quantiles. Specifications that share a first stage appear once."
    seen = "Observed quartiles are interpolated between a community's known points, and left out beyond them."
    fitted = f"Specification {name}. {seen}"
    exhibits: list[Any] = [
        estimates_table("stage1", "Stage 1: income and sorting", fits, note, MEANINGS, STAGE1_PARAMETERS),
        Plot("income_quantiles", "Observed income quartiles", _observed(points, rank), seen),
        Plot("fit_medians", "Predicted and observed medians", _fit(points, [0.5], rank), fitted),
        Plot("fit_quartiles", "Predicted and observed quartiles", _fit(points, [0.25, 0.75], rank), fitted),
    ]
    if points["observed"].notna().groupby(points["rank"]).sum().max() > 1:
        exhibits += [_moments(points, rank), _distribution(points, fit)]
    exhibits.append(_ridge(fits))
    text = (
        "Households differ in income and in taste for public goods. Those who want public goods most outbid the rest "
        "for the best communities. Stage 1 finds the distribution of incomes and tastes under which this sorting "
        "gives each community its observed size and, as nearly as possible, its observed incomes."
    )
    return [Chapter("Stage 1: who lives where", text, exhibits)]


def _observed(points: pd.DataFrame, rank: str) -> Any:
    figure, (axes,) = panels()
    for level, part in points.groupby("level"):
        axes.plot(part["rank"], part["observed"], "o-", linewidth=0.7, markersize=2.5, label=QUARTILES[level])
    axes.set(xlabel=rank, ylabel=f"{INCOME_AXIS} (log scale)")
    plain_numbers(axes.yaxis, log=True)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def _pair(axes: Any, rank: pd.Series, observed: Any, predicted: Any) -> None:
    axes.plot(rank, observed, "o", color=BLUE, alpha=0.75, label="Observed")
    axes.plot(rank, predicted, color=ORANGE, linewidth=1.3, label="Predicted")


def _fit(points: pd.DataFrame, levels: list[float], rank: str) -> Any:
    figure, all_axes = panels(len(levels))
    for axes, level in zip(all_axes, levels):
        part = points[points["level"] == level]
        _pair(axes, part["rank"], part["observed"], part["predicted"])
        axes.set(title=QUARTILES[level], xlabel=rank)
        plain_numbers(axes.yaxis, log=True)
    all_axes[0].set_ylabel(f"{INCOME_AXIS} (log scale)")
    all_axes[0].legend()
    return figure


def _summaries(points: pd.DataFrame) -> list[pd.DataFrame]:
    """Lognormals through the observed and through the predicted points, by rank."""
    points = points.dropna()
    return [
        lognormal_summary(points.assign(community=points["rank"], income=points[c])) for c in ("observed", "predicted")
    ]


def _moments(points: pd.DataFrame, rank: str) -> Plot:
    figure, (left, right) = panels(2)
    both = _summaries(points)
    _pair(left, both[0]["community"], *(s["median_income"] * np.exp(s["log_spread"] ** 2 / 2) for s in both))
    _pair(right, both[0]["community"], *(s["log_spread"] for s in both))
    left.set(ylabel=f"Mean income, {MONEY} (log scale)", xlabel=rank)
    right.set(ylabel="Standard deviation of log income", xlabel=rank, ylim=(0, 1.15 * right.get_ylim()[1]))
    plain_numbers(left.yaxis, log=True)
    left.legend()
    note = "Both are moments of a lognormal drawn through each community's quantiles."
    return Plot("fit_moments", "Predicted and observed moments", figure, note)


def _distribution(points: pd.DataFrame, fit: FirstStage) -> Plot:
    observed, shares = _summaries(points)[0], points.dropna().groupby("rank")["share"].first().to_numpy()
    mean, deviation = fit.fit.values["mu_y"], fit.fit.values["sigma_y"]
    edges = np.linspace(0, np.exp(mean + 2 * deviation), 51)
    logs = np.log(np.maximum(edges, 1e-9))
    scores = (logs[:, None] - np.log(observed["median_income"].to_numpy())) / np.maximum(
        observed["log_spread"].to_numpy(), 1e-6
    )
    figure, (axes,) = panels()
    axes.stairs(
        100 * np.diff(ndtr(scores) @ shares / shares.sum()), edges, fill=True, color=BLUE, alpha=0.35, label="Observed"
    )
    axes.plot(
        (edges[1:] + edges[:-1]) / 2, 100 * np.diff(ndtr((logs - mean) / deviation)), color=ORANGE, label="Predicted"
    )
    axes.set(xlabel=INCOME_AXIS, ylabel="Percent of households in each bar")
    plain_numbers(axes.xaxis)
    axes.legend()
    note = "The observed distribution adds up lognormals drawn through each community's quantiles."
    return Plot("income_distribution", "The income distribution of the whole area", figure, note)


def _ridge(fits: dict[str, FirstStage]) -> Plot:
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
    note = (
        "Where the left curve is flat, incomes alone cannot tell nu from lambda and rho / sigma_alpha: they move "
        "together along a ridge. That is why nu comes from housing demand unless a specification frees it."
    )
    return Plot("ridge", "The stage 1 ridge", figure, note, [item for item in attributed(fits) if item.code == RIDGE])
