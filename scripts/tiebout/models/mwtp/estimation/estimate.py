"""The second stage: estimate the MWTP function, or say why it cannot be.

The linear function is Bishop and Timmins's equation 15, and the multiplicative one is their 22.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from tiebout.caveats import WRONG_SIGN, diagnostic, grave, minor, serious
from tiebout.errors import ModelError
from tiebout.inference.diagnostics import Doubt, cluster_warnings
from tiebout.inference.fit import worst
from tiebout.models.mwtp.estimation.closed_form import indirect_least_squares
from tiebout.models.mwtp.estimation.covariance import estimates
from tiebout.models.mwtp.estimation.floor import truncated_optimum
from tiebout.models.mwtp.estimation.gradient import MarketGradient
from tiebout.models.mwtp.estimation.likelihood import Likelihood, Point
from tiebout.models.mwtp.estimation.sample import Sample
from tiebout.models.mwtp.results import MwtpFit
from tiebout.models.mwtp.settings import Mwtp

SAME_GRADIENTS = 1e-3  # markets count as different only at this level, since their difference identifies the slope


def fit_mwtp(sales: pd.DataFrame, gradients: list[MarketGradient], spec: Mwtp, *, with_errors: bool = True) -> MwtpFit:
    sample = Sample(sales, gradients, spec)
    doubts = list(_identification(sample))
    likelihood = sample.likelihood()
    if spec.estimator == "ils":
        slope = np.array([[indirect_least_squares(sample.markets)]])
        point, converged = likelihood.concentrated(slope), likelihood.room(slope) > 0
    else:
        point, converged = likelihood.maximise()
    if converged and spec.floor is not None:
        point, converged = truncated_optimum(sample, likelihood, point)
    table = estimates(sample, likelihood, point, with_errors=converged and with_errors)
    doubts += _verdicts(sample, likelihood, point, converged, table)
    status = worst(["ok", *(doubt.status for doubt in doubts)])

    warnings = [doubt.warning for doubt in doubts]
    rosen, rosen_converged = table.assign(estimate=np.nan, std_error=np.nan), False
    with diagnostic("Rosen's second stage", warnings):
        comparison = sample.likelihood(rosen=True)
        rosen_point, found = comparison.maximise()
        rosen, rosen_converged = estimates(sample, comparison, rosen_point, with_errors=found and with_errors), found
    steps = {
        "step": spec.estimator,
        "objective": point.value,
        "gradient": np.abs(point.gradient).max(),
        "converged": converged,
    }
    clusters = 1 + max(gradient.cluster.max() for gradient in gradients)
    clustered = clusters < sum(len(gradient.z) for gradient in gradients)
    if clustered:
        warnings += cluster_warnings(str(spec.cluster), int(clusters), ["slope"])
    if unmatched := sum(int((~rows).sum()) for rows in sample.matched):
        warnings.append(
            minor(
                "unmatched_buyers",
                "sample",
                f"{unmatched:,} sales lack a buyer attribute, so they enter the first stage only.",
            )
        )
    return MwtpFit(
        status=status,
        estimates=table.assign(status=status),
        rosen=rosen.assign(status="ok" if rosen_converged else "not_converged"),
        steps=pd.DataFrame([steps]),
        buyer_count=sum(len(market.z) for market in sample.markets),
        clustered_by=spec.cluster if clustered else None,
        warnings=warnings,
    )


def _identification(sample: Sample) -> Iterator[Doubt]:
    """With a linear gradient, only differences between markets identify the slope."""
    spec, count = sample.spec, len(sample.markets)
    if spec.estimator == "ils" and count != 2:
        raise ModelError(
            f"Indirect least squares needs exactly two markets, and there are {count}. Use estimator: likelihood."
        )
    all_vary = count == 1 or (sample.varies.all() and sample.sigma_varies)
    if spec.gradient != "quadratic" or sample.logs:
        if all_vary:
            text = (
                "Nothing is compared across markets, so the slope rests on the gradient's curvature and on normal "
                "tastes alone."
            )
            yield Doubt("ok", serious("one_market", "slope", text))
        return
    refusal = "The MWTP slope is not identified: with a linear gradient (gradient: quadratic)"
    if count == 1:
        raise ModelError(
            f"{refusal} and one market, every slope fits equally well. Name a market column, or use a curved gradient."
        )
    if all_vary:
        raise ModelError(
            f"{refusal}, something must be common to the markets. Remove an entry from by_market, or use a curved "
            "gradient."
        )
    terms = slice(len(spec.amenity) if sample.varies[0] else 0, sample.gradients[0].curve_terms)
    coefficients = np.array([gradient.coefficients[terms] for gradient in sample.gradients])
    same = (
        f"{refusal} and {'market intercepts, its slope' if sample.varies[0] else 'a common intercept, the gradient'} "
        "must differ between markets"
    )
    if np.allclose(coefficients, coefficients[0], rtol=1e-7, atol=0):
        raise ModelError(f"{same}, and it does not.")
    precisions = np.array([np.linalg.pinv(gradient.covariance()[terms, terms]) for gradient in sample.gradients])
    gaps = coefficients - np.linalg.lstsq(precisions.sum(axis=0), np.einsum("mij,mj->i", precisions, coefficients))[0]
    p_value = chdtrc(gaps.size - gaps.shape[1], np.einsum("mi,mij,mj->", gaps, precisions, gaps))
    if p_value > SAME_GRADIENTS:
        text = f"{same}, and the data do not show that it does (p = {p_value:.2g})."
        yield Doubt("weak", serious("same_gradients", "slope", text))


def _verdicts(
    sample: Sample, likelihood: Likelihood, point: Point, converged: bool, table: pd.DataFrame
) -> Iterator[Doubt]:
    if not converged:
        text = (
            "The second-order condition fails: no MWTP slope below the gradient's curvature fits best, so these "
            "choices "
            "are not maxima of this utility function. Do not use these numbers; try another gradient or by_market."
        )
        yield Doubt("not_converged", grave("not_converged", "slope", text))
        return
    pull = np.concatenate([market.weight * market.least_gap(point.slopes) ** -2.0 for market in sample.markets])
    if pull.max() > 0.1 * pull.sum() and len(pull) > 100:
        text = (
            "The second-order condition binds: a few sales with the least curvature hold the slope down, and the "
            "data want it higher."
        )
        yield Doubt("at_bound", serious("at_bound", "slope", text))
    for k, name in enumerate(["slope"] if len(point.slopes) == 1 else [f"slope_{a}" for a in sample.spec.amenity]):
        estimate, error = table.set_index("parameter").loc[name, ["estimate", "std_error"]]
        if not error <= max(0.5 * abs(estimate), 0.1 * abs(dict(sample.layout(0))[name])):
            text = f"The data say little about {name}; see its standard error."
            yield Doubt("weak", serious("imprecise", "slope", text))
        if point.slopes[k, k] > 0:
            text = f"{name} has the wrong sign: it says that MWTP rises with the amenity, so that demand slopes upward."
            yield Doubt("ok", grave(WRONG_SIGN, "slope", text))
