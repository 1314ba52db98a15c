"""The chapter on one estimator of the vertical model, and the tables that show how its search went."""

from collections.abc import Mapping
from functools import partial
from typing import cast

import pandas as pd
from matplotlib.figure import Figure

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import labelled
from tiebout.exhibits.pieces import Chapter, Plot, Table, stacked
from tiebout.exhibits.style import BLUE, ORANGE, panels, plain_numbers
from tiebout.exhibits.wording import GOOD_AXIS
from tiebout.models.common.estimate_tables import DEMAND_MEANINGS, RHO_MEANING, estimates_table, numbered
from tiebout.models.common.results import bootstrap_intervals
from tiebout.models.common.settings import Study
from tiebout.models.vertical.results import IndexFit
from tiebout.models.vertical.settings import Vertical

MEANINGS = {
    "mu_y": "mean of log income",
    "sigma_y": "s.d. of log income",
    "lambda": "correlation of income and taste",
    **DEMAND_MEANINGS,
    "mu_alpha": "mean of log taste for public goods",
    "sigma_alpha": "s.d. of log taste",
    "rho": RHO_MEANING,
    "rho_over_sigma_alpha": "strength of sorting by income",
    "g1": "public good in the lowest community",
    "intercept": "constant of the index",
}


def estimate_chapter(
    model: str,
    title: str,
    text: str,
    fits: Mapping[str, IndexFit],
    study: Study,
    finished: Finished,
    meanings: Mapping[str, str] = MEANINGS,
) -> Chapter:
    """The chapter on all of one model's `fits`, by specification. `meanings` explains each parameter in words."""
    specs = {name: cast(Vertical, study.specifications[name]) for name in fits}
    methods = {name: spec.described() for name, spec in specs.items()}
    caption = f"Estimates: {model.replace('_', ' ')}"
    table = estimates_table(f"estimates_{model}", caption, fits, numbered(study, fits), methods, meanings)
    bootstraps = bootstrap_tables(fits, finished)
    return Chapter(title, text, [table, *bootstraps, _goods_plot(model, fits), *_correlation_tables(model, fits)])


def _goods_plot(model: str, fits: Mapping[str, IndexFit]) -> Plot:
    """For each specification, the g that sorting implies and the index of amenities, against rank."""
    tables = {name: fit.goods for name, fit in fits.items()}
    note = "The gap between a point and the line is the community's unobserved public good."
    return Plot(f"public_goods_{model}", "Public good provision", partial(_goods_figure, tables), note)


def _goods_figure(tables: dict[str, pd.DataFrame]) -> Figure:
    figure, all_axes = panels(len(tables), across=2 if len(tables) == 4 else 3)
    for axes, (name, goods) in zip(all_axes, tables.items()):
        axes.plot(
            goods["rank"],
            goods["amenity_index"],
            "o",
            color=BLUE,
            alpha=0.6,
            markersize=2.5,
            label="Index of amenities",
        )
        axes.plot(goods["rank"], goods["g"], color=ORANGE, label="Implied by sorting")
        if "g_voted" in goods:
            axes.plot(goods["rank"], goods["g_voted"], "--", color="black", linewidth=1, label="Implied by voting")
        axes.set(title=name.replace("_", " ") if len(tables) > 1 else "", xlabel="Rank of community")
        plain_numbers(axes.yaxis)
    figure.supylabel(GOOD_AXIS, fontsize="medium")
    legends = [axes.get_legend_handles_labels() for axes in all_axes]
    handles, labels = max(legends, key=lambda legend: len(legend[0]))  # only some panels have a line for voting
    figure.legend(handles, labels, loc="outside upper center", ncols=3)
    return figure


def _correlation_tables(model: str, fits: Mapping[str, IndexFit]) -> list[Table]:
    """One table of the unobserved good's correlations, or none if there are no other columns."""
    frame = stacked({name: fit.residual_correlations for name, fit in fits.items()})
    if frame.empty:
        return []
    frame = frame.pivot(index="column", columns="specification", values="correlation").filter(list(fits)).reset_index()
    shown = labelled(frame.round(2), {"column": "Column"} | {name: name for name in fits})
    note = "A large correlation suggests an amenity that is missing from the index, or peer effects."
    title = "Correlation of the unobserved good with other columns"
    return [Table(f"residual_correlations_{model}", title, frame, note, shown, folded=True)]


def search_tables(fits: Mapping[str, IndexFit]) -> list[Table]:
    """Two tables on the searches: how each step converged, and where each start led."""
    steps = stacked({name: fit.steps for name, fit in fits.items()})
    starts = stacked({name: fit.starts for name, fit in fits.items()})
    common = {"specification": "Specification", "step": "Step"}
    outcome = {"objective": "Objective", "gradient": "Gradient", "converged": "Converged"}
    tests = {"condition_number": "Condition", "hansen_j": "Hansen J", "hansen_p": "p", "first_stage_f": "Least F"}
    note = (
        "The gradient is the largest cosine between the residuals and a parameter's effect on them: zero at an "
        "optimum. A condition number above 100 means that some parameters are hard to tell apart. For GMM, a small p "
        "rejects the model, and a first-stage F below 10 means weak instruments."
    )
    starts_note = "The first start comes from the data and the rest are random. The CSV file has each start's values."
    steps_shown = labelled(steps, common | outcome | tests)
    starts_shown = labelled(starts, common | {"start": "Start"} | outcome)
    return [
        Table("diagnostics", "Convergence and conditioning", steps, note, steps_shown),
        Table("starts", "Every start", starts, starts_note, starts_shown, folded=True),
    ]


def bootstrap_tables(fits: Mapping[str, IndexFit], finished: Finished) -> list[Table]:
    """For each specification that was bootstrapped, its intervals beside its analytic standard errors."""
    headings = {
        "parameter": "Parameter",
        "estimate": "Estimate",
        "std_error": "Analytic s.e.",
        "bootstrap_se": "Bootstrap s.e.",
        "lower": "95% from",
        "upper": "to",
    }
    tables = []
    for name, fit in fits.items():
        intervals = bootstrap_intervals(finished, name, fit)
        if not intervals:
            continue
        frame = fit.estimates.merge(intervals.table).query("status != 'fixed'")
        total, failed = intervals.table.loc[0, ["replicates", "failed"]]
        note = f"Percentile intervals. Every stage is estimated again in each of {total} replicates; {failed} failed."
        shown = labelled(frame, headings)
        tables.append(Table(f"bootstrap_{name}", f"Bootstrap: {name}", frame, note, shown, intervals.warnings))
    return tables
