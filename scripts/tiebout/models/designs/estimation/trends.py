"""Test whether prices moved apart before an exposure began, and say what that test could miss (Roth 2022)."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import fdtri, ncfdtr

from tiebout.inference.cells import CellRegression
from tiebout.inference.estimates import Estimates
from tiebout.models.designs.estimation.events import Events
from tiebout.models.designs.estimation.sample import CHECK_LEVEL, count_distinct
from tiebout.models.designs.results import Trends

LEADS = 4  # the spans before the start that are tested. Earlier ones are the base
PERIODS_A_SPAN = 8  # each span takes one period for every so many that there are before the start


def earlier_trends(events: Events) -> Trends | None:
    """On the unexposed sales alone. None if no place was seen in two periods beforehand."""
    unexposed = ~events.timing.exposed
    sample, since = events.sample.only(unexposed), np.minimum(events.period - events.timing.start, -1)[unexposed]
    is_reached = np.isfinite(since)
    width = max(count_distinct(since[is_reached]) // PERIODS_A_SPAN, 1)
    since[is_reached] = since[is_reached] // width * width
    seen_in = pd.Series(sample.clusters[is_reached]).groupby(since[is_reached]).nunique()
    if (seen_in > LEADS).sum() > 2:  # a span that few clusters have joins the one before it
        seen_in = seen_in[seen_in > LEADS]
    leads = seen_in.index.to_numpy()[1:][-LEADS:]  # the earliest is always part of the base
    while len(leads):
        fit = CellRegression(sample.design, sample.log_price, np.searchsorted(leads, since, "right") - 1)
        if fit.is_identified().all():
            break
        leads = leads[1:]
    else:
        return None
    loadings = fit.loadings(np.eye(len(leads)) / events.timing.step)
    clusters = min(count_distinct(sample.clusters[since == lead]) for lead in leads)
    left = min(sample.errors.degrees_of_freedom(len(since), fit.parameter_count), clusters - 1)
    covariance = fit.covariance(loadings) * (1 if left > 0 else np.nan)
    found = Estimates(
        list(map(str, leads)), fit.values / events.timing.step, covariance, np.full(len(leads), max(left, 1))
    )
    points = [(float(lead), found.slope(position)) for position, lead in enumerate(leads)]
    if left < len(leads):  # the clusters' scores cannot give so many leads a covariance
        return Trends(points)
    drift = np.isfinite(events.timing.start) * (events.period - events.period.mean())
    seen = Estimates(found.names, drift[unexposed] @ loadings, covariance, found.degrees_of_freedom)
    # The inverse of an estimated covariance is too large on average, by the factor of an inverse Wishart's mean.
    noncentrality = seen.wald_statistic() * max(left - len(leads) - 1, 1) / left
    missed = np.sqrt(_even_odds(len(leads), left) / max(noncentrality, 1e-300))
    return Trends(points, found.p_value(), float(missed), float(abs(missed * drift @ events.loadings[:, 0])))


def _even_odds(count: int, degrees_of_freedom: float) -> float:
    """The noncentrality at which the test of so many leads rejects half the time."""
    left = degrees_of_freedom - count + 1
    critical = fdtri(count, left, 1 - CHECK_LEVEL)
    return brentq(lambda size: ncfdtr(count, left, size, critical) - 0.5, 1e-6, 2 * count * critical)
