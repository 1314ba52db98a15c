"""The designs over time (docs/methods/panel.md):

ln price = b amenity + controls + effects for the house or place, and for the period + error
"""

from contextlib import suppress
from dataclasses import astuple, replace
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.money import years_of
from tiebout.inference.diagnostics import cluster_warnings
from tiebout.inference.estimates import Slope
from tiebout.inference.instruments import effective_cluster_warnings, instrument_warnings, sign_warnings
from tiebout.models.designs.estimation.changes import Changes
from tiebout.models.designs.estimation.persistence import fades, persistence
from tiebout.models.designs.estimation.placebos import FEW_EXPOSED
from tiebout.models.designs.estimation.reporting import (
    EVENT_STUDY,
    checks_table,
    counts_table,
    reported,
    summary_statistics,
)
from tiebout.models.designs.estimation.sample import codes, count_distinct
from tiebout.models.designs.estimation.trends import earlier_trends
from tiebout.models.designs.results import EARLIER_TRENDS, PanelFit
from tiebout.models.designs.settings import OverTime, Panel
from tiebout.numerics.arrays import Array
from tiebout.tables.results import Inputs
from tiebout.warnings import ResultWarning, warn

# Month effects matter if they move the slope by all of these: a share of it, a share of its error, and in log price.
MOVED_SHARE, MOVED_ERRORS, MOVED = 0.05, 0.25, 0.001
NEGLIGIBLE = 0.01  # of the slope. Earlier effects that are all smaller fail no check, however precise they are


def fit_panel(inputs: Inputs, spec: Panel, bads: list[str]) -> PanelFit:
    """The slope, beside the cross-section on the same sales, with any event study or first stage."""
    sales = inputs.tables["sales"]
    return PanelFit(**fitted(Changes.of(sales, spec), sales, spec, bads))


def fitted(
    changes: Changes, sales: pd.DataFrame, spec: OverTime, bads: list[str], is_late: Array | None = None
) -> dict[str, Any]:
    """The fields of a `PanelFit`. `is_late` says which sales follow their site's start, in any ring."""
    fields = _event_study(changes, sales, spec) if changes.timing else _any_amenity(changes, sales, spec)
    fields["warnings"] = [*changes.warnings, *sign_warnings(spec.amenity, fields["slope"], bads), *fields["warnings"]]
    cross_section, sample = None, changes.sample
    with suppress(ModelError):
        cross_section = sample.regress(replace(sample.design, effects=[codes(pd.Series(changes.period))])).slope()
    if (
        changes.timing
        and sample.errors.clusters is not None
        and sample.errors.cluster_count() <= FEW_EXPOSED
        and cross_section
    ):
        cross_section = replace(cross_section, error=np.nan, lower=np.nan, upper=np.nan)
    used = sales.loc[sample.rows].drop(columns=[spec.amenity] * bool(changes.timing), errors="ignore")
    return fields | {
        "cross_section": cross_section,
        "summary": summary_statistics(used, spec, _before_and_after(changes, is_late)),
    }


def _event_study(changes: Changes, sales: pd.DataFrame, spec: OverTime) -> dict[str, Any]:
    events, subject = changes.events(), f"slope_{spec.amenity}"
    counts, trends = changes.counts, earlier_trends(events)
    if len(events.period) < len(changes.period):
        counts = counts | {
            "Less the exposed sales whose effect cannot be told from the fixed effects": len(events.period)
        }
    warnings = _few_exposed(changes, events.effective_clusters(), subject)
    p_values = {EARLIER_TRENDS: trends.p_value} if trends and np.isfinite(trends.p_value) else {}
    checks, slopes = checks_table(p_values), events.slopes()
    warnings += _growth_as_effect(changes.with_months(sales), slopes.slope(), subject)
    if not p_values:
        needs = "more exposed clusters" if trends else "two or more periods before the start"
        warnings.append(_unchecked(spec.amenity, f"That takes {needs}."))
    elif trends and max(abs(lead.value) for _, lead in trends.points) < NEGLIGIBLE * abs(slopes.values[0]):
        checks["passed"] = True
    elif not checks["passed"].all():
        text = "Prices in the exposed places were already moving apart from the rest before the exposure began."
        warnings.append(warn("earlier_trends", subject, text))
    rows = [(since, *astuple(effect)) for since, effect in (*(trends.points if trends else ()), *events.points())]
    return reported(spec, events.sample, slopes, events.r_squared(), EVENT_STUDY) | {
        "sample": counts_table(counts),
        "checks": checks,
        "events": pd.DataFrame(rows, columns=["periods", "effect", "std_error", "lower", "upper"]),
        "trends": trends,
        "period": spec.period,
        "errors_of_points": str(events.sample.errors),
        "warnings": warnings,
    }


def _growth_as_effect(monthly: Changes | None, slope: Slope, subject: str) -> list[ResultWarning]:
    if monthly is None:
        return []
    try:
        other = monthly.events().values()[0]
    except ModelError:  # no month has sales of both kinds
        found = "there is no slope"
    else:
        if abs(other - slope.value) < np.nanmax([MOVED_SHARE * abs(slope.value), MOVED_ERRORS * slope.error, MOVED]):
            return []
        found = f"the slope is {other:.3g}, and not {slope.value:.3g}"
    text = (
        "A start falls inside a period, so the growth of prices within that period counts as effect. With an effect "
        f"for each month, {found}."
    )
    return [warn("growth_as_effect", subject, text)]


def _few_exposed(changes: Changes, effective: float, subject: str) -> list[ResultWarning]:
    """Warn once, of the plainest way in which the slope rests on few places."""
    assert changes.timing
    errors, places = changes.sample.errors, count_distinct(changes.level[changes.timing.exposed])
    if places <= FEW_EXPOSED:
        text = f"Only {places} place(s) are exposed, so anything else that happened there counts as the effect."
        return [warn("few_clusters", subject, text)]
    if errors.clusters is None:
        return []
    return effective_cluster_warnings(effective, subject) or cluster_warnings(
        changes.sample.coarsest_cluster, errors.cluster_count(), [subject]
    )


def _any_amenity(changes: Changes, sales: pd.DataFrame, spec: OverTime) -> dict[str, Any]:
    sample, subject = changes.sample, f"slope_{spec.amenity}"
    warnings = sample.cluster_warnings(subject)
    fit, first_stage, r_squared = changes.regress()
    if first_stage:
        warnings += instrument_warnings(spec.amenity, first_stage)
    else:
        warnings += effective_cluster_warnings(sample.design.effective_clusters(sample.amenity), subject)
        warnings.append(_unchecked(spec.amenity, "That takes an outside instrument, or an exposure that starts once."))
        if count_distinct(sample.amenity) == 2:
            text = (
                f"{spec.amenity} goes both on and off within some places, so this is no event study, but plain two-way "
                "effects. Those are biased if the effect changes with time, since exposed places serve as controls."
            )
            warnings.append(warn("two_way_effects", subject, text))
    years = years_of(sales.loc[sample.rows], spec.period)
    left = None if spec.lasts or spec.rents or years is None else persistence(changes, years)
    if left and fades(left):
        text = (
            f"The changes in {spec.amenity} behind the slope do not last: {max(left.value, 0):.0%} of one is left a "
            "year later. Prices respond little to a change that fades, so a lasting one may be worth many times more."
        )
        warnings.append(warn("fading_change", subject, text))
    return reported(spec, sample, fit, r_squared, "two-stage " * bool(first_stage) + "least squares") | {
        "sample": counts_table(changes.counts),
        "checks": checks_table({}),
        "first_stage": first_stage,
        "fading_to": max(left.value, 0.0) if left and fades(left) else None,
        "warnings": warnings,
    }


def _unchecked(amenity: str, remedy: str) -> ResultWarning:
    text = f"Nothing here can test whether prices would have moved alike without the changes in {amenity}. {remedy}"
    return warn("unchecked_design", f"slope_{amenity}", text)


def _before_and_after(changes: Changes, is_late: Array | None) -> dict[str, Array]:
    """Unless `is_late` says, the places that are never exposed are parted at the median start."""
    timing, period = changes.timing, changes.period
    if timing is None:
        later = period > np.median(np.unique(period))
        return {"Earlier periods": ~later, "Later periods": later}
    is_reached = np.isfinite(timing.start)
    is_after = np.where(
        is_reached, timing.exposed, period >= np.median(timing.start[is_reached]) if is_late is None else is_late
    )
    return {
        f"{place}, {time}": (is_reached == reached) & (is_after == after)
        for place, reached in (("Exposed", True), ("Not exposed", False))
        for time, after in (("before", False), ("after", True))
    }
