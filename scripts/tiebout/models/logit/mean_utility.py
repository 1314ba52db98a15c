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
from tiebout.inference.fit import Fit, adjusted_error
from tiebout.inference.instruments import STRONG_F
from tiebout.models.logit.results import TypeTastes
from tiebout.models.logit.sample import Sample
from tiebout.models.logit.settings import DEFAULT_ALPHA, Logit
from tiebout.numerics.arrays import Array, collinear_columns, group_sums
from tiebout.warnings import ResultWarning, warn

ENDLESS = 15.0  # a gap in utility this wide means that a type never lives in some places


def fit_mean_utility(area: Area, sample: Sample, tastes: TypeTastes, spec: Logit, kept: Array | None = None) -> Fit:
    """Every parameter, with errors that carry the first stage's. `kept` (C,) says which communities have a say."""
    sizes = np.bincount(sample.unit, sample.counts.sum(axis=0))
    rows = np.ones(len(sizes), bool) if kept is None else np.bincount(sample.unit, kept) > 0
    utility, x = (tastes.delta - np.log(sizes))[rows], sample.x.to_numpy()[rows]
    spreads = sample.x.to_numpy().std(axis=0)[1:]
    log_price, others = x[:, 0], np.column_stack([(x[:, 1:] - x[:, 1:].mean(axis=0)) / spreads, np.ones(len(x))])
    count = len(spec.amenities)
    # Leaving a group out empties its control. Read backwards, the amenities come last and are judged given the rest.
    redundant = [others.shape[1] - 1 - position for position in collinear_columns(others[:, ::-1])]
    if min(redundant, default=count) < count:
        raise ModelError("An amenity does not vary once the controls are held fixed.")
    others = np.delete(others, redundant, axis=1)

    def solved(outcome: Array, regressors: Array, instruments: Array, scale: float) -> tuple[Array, Array]:
        values, own, loadings = _two_stage(outcome, regressors, instruments)
        influence = scale * tastes.influence @ (tastes.delta_slopes[rows].T @ loadings)
        influence[rows] += own
        return values, influence

    alpha, influence, warnings = spec.fixed.get("alpha", DEFAULT_ALPHA), {}, []
    if spec.price_instruments:
        outside = group_sums(area.communities[spec.price_instruments].to_numpy(float), sample.unit, len(sizes))
        outside = (outside / np.bincount(sample.unit)[:, None])[rows]
        instruments = np.column_stack([others, outside - outside.mean(axis=0)])
        warnings += _instrument_warnings(log_price, instruments, outside.shape[1])
        found, by_community = solved(utility, np.column_stack([others, -log_price]), instruments, 1.0)
        alpha, influence["alpha"] = found[-1], by_community[:, -1]
        slopes = found[:count] / alpha
        slope_influence = (by_community[:, :count] - np.outer(influence["alpha"], slopes)) / alpha
    else:
        found, by_community = solved(utility / alpha + log_price, others, others, 1 / alpha)
        slopes, slope_influence = found[:count], by_community[:, :count]

    names = [f"slope_{name}" for name in spec.amenities]
    values = {"alpha": alpha} | dict(zip(names, slopes / spreads[:count]))
    values |= dict(zip(sample.interaction_names(), tastes.interactions.ravel()))
    influence |= dict(zip(names, (slope_influence / spreads[:count]).T))
    influence |= dict(zip(sample.interaction_names(), tastes.influence.T))
    status = dict.fromkeys(values, "ok" if tastes.converged else "not_converged")
    status |= {
        name: "weak" for name in ("alpha", *names) if name in influence and _is_imprecise(values, influence, name)
    }
    are_dummies = np.outer(sample.z.nunique() == 2, sample.x.nunique() == 2)
    gaps = tastes.interactions * np.outer(np.ptp(sample.z, 0), np.ptp(sample.x, 0))
    is_endless = are_dummies & (np.abs(gaps) > ENDLESS)
    status |= {name: "at_bound" for name, endless in zip(sample.interaction_names(), is_endless.ravel()) if endless}
    status |= {} if spec.price_instruments else {"alpha": "fixed"}
    demand = {"nu": DEFAULT_NU} | area.demand.values | spec.fixed
    values = {name: float(value) for name, value in values.items()} | {"_nu": demand["nu"], "_eta": demand["eta"]}
    return Fit(values, status, influence, warnings=warnings)


def _is_imprecise(values: dict[str, float], influence: dict[str, Array], name: str) -> bool:
    return not adjusted_error(influence[name]) <= abs(values[name]) / 2


def _two_stage(outcome: Array, regressors: Array, instruments: Array) -> tuple[Array, Array, Array]:
    """P coefficients by 2SLS, what leaving out each of J rows would change, (J, P), and their weights on each row."""
    basis = np.linalg.qr(instruments)[0]
    fitted = basis @ (basis.T @ regressors)
    loadings = np.linalg.pinv(fitted).T
    values = outcome @ loadings
    room = 1 - np.sum(loadings * fitted, axis=1)
    residuals = np.where(room > 1e-9, (outcome - regressors @ values) / np.maximum(room, 1e-9), 0)
    return values, loadings * residuals[:, None], loadings


def _instrument_warnings(log_price: Array, instruments: Array, count: int) -> list[ResultWarning]:
    """The last `count` of the `instruments` are the outside ones."""
    if collinear_columns(instruments):
        raise ModelError("An instrument of price is constant, or follows from the amenities and controls. Remove it.")
    basis = np.linalg.qr(instruments)[0]
    values, influence, _ = _two_stage(log_price, basis, basis)
    effective_f = np.sum(values[-count:] ** 2) / np.sum(influence[:, -count:] ** 2)
    text = f"The instruments of price are weak (effective F = {effective_f:.1f})."
    return [] if effective_f >= STRONG_F else [warn("weak_price_instruments", "alpha", text)]


def fit_warnings(area: Area, fit: Fit, spec: Logit, bads: list[str]) -> Iterator[ResultWarning]:
    """What a reader must know of the estimate, and of the prices and rents behind its money values."""
    values = fit.values
    if fit.overall == "not_converged":
        yield warn("not_converged", "fit", "The likelihood has no maximum that could be found. Use fewer types.")
    if not spec.price_instruments:
        text = f"Alpha is assumed to be {values['alpha']:g}. The gaps between types and the mean rest on it."
        yield warn("assumed_alpha", "alpha", text)
    elif values["alpha"] <= 0:
        yield warn(
            "wrong_sign", "alpha", "Alpha has the wrong sign, since utility should fall with price. Fix it instead."
        )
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
    yield from (item for item in area.prices.warnings if item.subject == "price")
    yield from (item for item in area.demand.warnings if item.subject in ("beta", "scale"))


def estimates_table(fit: Fit, tastes: TypeTastes) -> pd.DataFrame:
    """The rows of estimates.csv, which end with the log likelihood."""
    last = {"parameter": "log_likelihood", "estimate": tastes.log_likelihood, "std_error": np.nan, "status": "ok"}
    return pd.concat([fit.estimates(), pd.DataFrame([last])], ignore_index=True)
