"""The second stage: delta[j] - ln H[j] = -alpha ln p[j] + x[j]'beta + xi[j], with each community counted once.

It is estimated in the form (delta - ln H) / alpha + ln p = x'slopes + error, where slopes = beta / alpha.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.area import Area
from tiebout.housing.demand import wrong_demand
from tiebout.housing.prices import DEFAULT_NU
from tiebout.inference.covariances import Jackknife
from tiebout.inference.fit import Fit, adjusted_error
from tiebout.inference.instruments import STRONG_F, effective_f
from tiebout.inference.regression import DesignMatrix, NotIdentified, Regression, regress
from tiebout.models.logit.results import LogitFit, TypeTastes
from tiebout.models.logit.sample import Sample
from tiebout.models.logit.settings import DEFAULT_ALPHA, Logit
from tiebout.numerics.arrays import Array, group_sums
from tiebout.warnings import ResultWarning, warn

UNBOUNDED = 15.0  # a gap in utility this wide means that a type never lives in some places


def fit_logit(area: Area, tastes: TypeTastes, spec: Logit, bads: list[str]) -> LogitFit:
    """The mean household's alpha, and its slopes in log price for one unit of each amenity."""
    fit = fit_mean_utility(area, Sample.of(area, spec.shared_stage()), tastes, spec)
    fit = fit.warned([*tastes.warnings, *fit_warnings(area, fit, spec, bads)])
    last = {"parameter": "log_likelihood", "estimate": tastes.log_likelihood, "std_error": np.nan, "status": "ok"}
    return LogitFit(
        observations=len(area.communities),
        status=fit.overall,
        estimates=pd.concat([fit.estimates(), pd.DataFrame([last])], ignore_index=True),
        parameters=fit.parameters(),
        steps=pd.DataFrame([{"step": "Likelihood", "iterations": tastes.iterations, "converged": tastes.converged}]),
        fit=fit,
        delta=tastes.delta,
        mix=tastes.mix,
        warnings=fit.warnings,
    )


def fit_mean_utility(area: Area, sample: Sample, tastes: TypeTastes, spec: Logit, kept: Array | None = None) -> Fit:
    """Every parameter, with errors that carry the first stage's. `kept` (C,) says which communities have a say."""
    sizes = np.bincount(sample.unit, sample.counts.sum(axis=0))
    rows = np.ones(len(sizes), bool) if kept is None else np.bincount(sample.unit, kept) > 0
    utility, x, count = (tastes.delta - np.log(sizes))[rows], sample.x.to_numpy()[rows], len(spec.amenities)
    log_price, amenities, design = x[:, 0], x[:, 1 : 1 + count], DesignMatrix(x[:, 1 + count :], [], errors=None)

    def influence_on(fit: Regression, scale: float) -> Array:
        """Each community's, through the first stage and through its own residual."""
        influence = scale * tastes.influence @ (tastes.delta_slopes[rows].T @ fit.loadings())
        influence[rows] += np.nan_to_num(Jackknife().influence(fit))
        return influence

    alpha, influence, warnings = spec.fixed.get("alpha", DEFAULT_ALPHA), {}, []
    if spec.price_instruments:
        outside = group_sums(area.communities[spec.price_instruments].to_numpy(float), sample.unit, len(sizes))
        outside = (outside / np.bincount(sample.unit)[:, None])[rows]
        warnings += _instrument_warnings(log_price, outside, x[:, 1:])
        fit = design.regress(utility, np.column_stack([amenities, -log_price]), np.column_stack([amenities, outside]))
        by_community = influence_on(fit, 1.0)
        alpha, influence["alpha"] = fit.values[-1], by_community[:, -1]
        slopes = fit.values[:-1] / alpha
        slope_influence = (by_community[:, :-1] - np.outer(influence["alpha"], slopes)) / alpha
    else:
        fit = design.regress(utility / alpha + log_price, amenities)
        slopes, slope_influence = fit.values, influence_on(fit, 1 / alpha)

    names = [f"slope_{name}" for name in spec.amenities]
    values = {"alpha": alpha} | dict(zip(names, slopes))
    values |= dict(zip(sample.interaction_names(), tastes.interactions.ravel()))
    influence |= dict(zip(names, slope_influence.T))
    influence |= dict(zip(sample.interaction_names(), tastes.influence.T))
    status = dict.fromkeys(values, "ok" if tastes.converged else "not_converged")
    status |= {
        name: "weak" for name in ("alpha", *names) if name in influence and _is_imprecise(values, influence, name)
    }
    are_dummies = np.outer(sample.z.nunique() == 2, sample.x.nunique() == 2)
    gaps = tastes.interactions * np.outer(np.ptp(sample.z, 0), np.ptp(sample.x, 0))
    is_unbounded = are_dummies & (np.abs(gaps) > UNBOUNDED)
    status |= {
        name: "at_bound" for name, unbounded in zip(sample.interaction_names(), is_unbounded.ravel()) if unbounded
    }
    status |= {} if spec.price_instruments else {"alpha": "fixed"}
    demand = {"nu": DEFAULT_NU} | area.demand.values | spec.fixed
    values = {name: float(value) for name, value in values.items()} | {"_nu": demand["nu"], "_eta": demand["eta"]}
    return Fit(values, status, influence, warnings=warnings)


def _is_imprecise(values: dict[str, float], influence: dict[str, Array], name: str) -> bool:
    return not adjusted_error(influence[name]) <= abs(values[name]) / 2


def _instrument_warnings(log_price: Array, instruments: Array, controls: Array) -> list[ResultWarning]:
    try:
        strength = effective_f(regress(log_price, instruments, controls=controls, errors=Jackknife()))
    except NotIdentified:
        raise ModelError(
            "An instrument of price is constant, or follows from the amenities and controls. Remove it."
        ) from None
    text = f"The instruments of price are weak (effective F = {strength:.1f})."
    return [] if strength >= STRONG_F else [warn("weak_price_instruments", "alpha", text)]


def fit_warnings(area: Area, fit: Fit, spec: Logit, bads: list[str]) -> Iterator[ResultWarning]:
    """What a reader must know of the estimate, and of the prices and rents behind its money values."""
    values = fit.values
    if fit.overall == "not_converged":
        yield warn("not_converged", "fit", "The likelihood has no maximum that could be found. Use fewer types.")
    if not spec.price_instruments:
        text = f"Alpha is assumed to be {values['alpha']:g}. The gaps between types and the mean rest on it."
        yield warn("assumed_alpha", "alpha", text)
    elif values["alpha"] <= 0:
        text = "Alpha has the wrong sign, since utility should fall with price. Assume one, as in fixed: {alpha: 2}."
        yield warn("wrong_sign", "alpha", text)
    for amenity in spec.amenities:
        name, is_bad = f"slope_{amenity}", amenity in bads
        if (values[name] > 0) == is_bad:
            text = f"The mean household {'likes' if is_bad else 'dislikes'} {amenity}, the wrong sign."
            yield warn("wrong_sign", name, text)
        if fit.status[name] == "weak":
            yield warn("imprecise", name, f"The data say little about the price of {amenity}; see its standard error.")
    for name in (name for name, status in fit.status.items() if status == "at_bound"):
        yield warn("at_bound", name, f"A type never lives in some places, so {name} has no finite value.")
    if values["_nu"] <= 0:
        yield wrong_demand("nu", values["_nu"])
    yield from area.money_warnings()
