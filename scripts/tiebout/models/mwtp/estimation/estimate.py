"""The second stage: estimate the MWTP function, or say why it cannot be.

The linear function is Bishop and Timmins's equation 15, and the multiplicative one is their 22.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.linalg import block_diag, pinvh
from scipy.special import chdtrc

from tiebout.errors import ModelError
from tiebout.exhibits.numbers import number
from tiebout.inference.diagnostics import Diagnosis
from tiebout.inference.estimates import Estimates
from tiebout.inference.fit import worst
from tiebout.models.mwtp.estimation.closed_form import indirect_least_squares
from tiebout.models.mwtp.estimation.clusters import clustering_warnings
from tiebout.models.mwtp.estimation.covariance import estimates
from tiebout.models.mwtp.estimation.floor import truncated_optimum
from tiebout.models.mwtp.estimation.gradient import MarketGradient
from tiebout.models.mwtp.estimation.likelihood import Point
from tiebout.models.mwtp.estimation.sample import Sample
from tiebout.models.mwtp.results import MwtpFit
from tiebout.models.mwtp.settings import Mwtp
from tiebout.numerics.arrays import Array
from tiebout.warnings import diagnostic, warn

COLUMNS = ["parameter", "estimate", "std_error"]
MOST_ATTENUATION = 0.1  # the bias that the rule of a first-stage F of 10 allows an instrument
SAME_GRADIENTS = 1e-3  # markets count as different only at this level, since their difference identifies the slope


def fit_mwtp(sales: pd.DataFrame, gradients: list[MarketGradient], spec: Mwtp, *, with_errors: bool = True) -> MwtpFit:
    """Estimate the MWTP function from the amenities that buyers chose, with Rosen's second stage beside it.

    `sales` is the table before the first stage's cuts. In the linear form, MWTP is in money a year for one unit of the
    amenity, and the slope is its change with one more unit. In the multiplicative form the slope is an elasticity.
    """
    sample = Sample(sales, gradients, spec)
    diagnoses = list(_identification(sample))
    likelihood = sample.likelihood()
    if spec.estimator == "ils":
        slope = np.array([[indirect_least_squares(sample.markets)]])
        point, converged = likelihood.concentrated(slope), likelihood.slack(slope) > 0
    else:
        point, converged = likelihood.maximise()
    if converged and spec.floor is not None:
        point, converged = truncated_optimum(sample, likelihood, point)
    parameters, slope_influence, attenuation = estimates(
        sample, likelihood, point, with_errors=converged and with_errors
    )
    table = parameters.tidy()[COLUMNS]
    diagnoses += [*_diagnose(sample, point, converged, parameters), *_noisy_gradients(attenuation)]
    status = worst(["ok", *(item.status for item in diagnoses)])

    warnings = [item.warning for item in diagnoses]
    rosen = table.assign(estimate=np.nan, std_error=np.nan)
    rosen_converged, rosen_parameters = False, None
    with diagnostic("Rosen's second stage", warnings):
        comparison = sample.likelihood(rosen=True)
        rosen_point, found = comparison.maximise()
        rosen_parameters = estimates(sample, comparison, rosen_point, with_errors=found and with_errors).parameters
        rosen, rosen_converged = rosen_parameters.tidy()[COLUMNS], found
    steps = {
        "step": spec.estimator,
        "objective": point.value,
        "gradient": np.abs(point.gradient).max(),
        "converged": converged,
    }
    if with_errors:
        used = np.concatenate([gradient.position for gradient in gradients])
        warnings += clustering_warnings(sales[sorted(set(spec.identifiers()))].iloc[used], spec)
    unmatched = sum(int((~rows).sum()) for rows in sample.matched)
    if unmatched:
        text = f"{unmatched:,} sales lack a buyer attribute, so they enter the first stage only."
        warnings.append(warn("unmatched_buyers", "sample", text))
    return MwtpFit(
        status=status,
        estimates=table.assign(status=status),
        parameters=parameters,
        rosen=rosen.assign(status="ok" if rosen_converged else "not_converged"),
        rosen_parameters=rosen_parameters,
        steps=pd.DataFrame([steps]),
        observations=sum(len(market.z) for market in sample.markets),
        clustered_by=spec.cluster if sample.is_clustered() else None,
        slope_influence=slope_influence,
        warnings=warnings,
    )


def _identification(sample: Sample) -> Iterator[Diagnosis]:
    """Refuse a slope that is not identified, and warn of one that barely is.

    With a linear gradient, only differences between markets identify the slope.
    """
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
            yield Diagnosis("ok", warn("one_market", "slope", text))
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
    # Market intercepts absorb differences in the gradient's level, which leaves only those in its slope.
    own_intercepts = sample.varies[0]
    terms = slice(len(spec.amenity) if own_intercepts else 0, sample.gradients[0].curve_terms)
    coefficients = np.array([gradient.coefficients[terms] for gradient in sample.gradients])
    subject = "market intercepts, its slope" if own_intercepts else "a common intercept, the gradient"
    same = f"{refusal} and {subject} must differ between markets"
    if np.allclose(coefficients, coefficients[0], rtol=1e-7, atol=0):
        raise ModelError(f"{same}, and it does not.")
    p_value = _equality_p_value(coefficients, [gradient.covariance()[terms, terms] for gradient in sample.gradients])
    if p_value > SAME_GRADIENTS:
        text = f"{same}, and the data do not show that it does (p = {p_value:.2g})."
        yield Diagnosis("weak", warn("same_gradients", "slope", text))


def _equality_p_value(coefficients: Array, covariances: list[Array]) -> float:
    """The p-value of a Wald test that all markets (rows) have the same coefficients.

    With few clusters a market's own covariance is singular, so only that of the gaps between markets is inverted.
    """
    gaps = (coefficients[1:] - coefficients[0]).ravel()
    others = len(coefficients) - 1
    covariance = block_diag(*covariances[1:]) + np.kron(np.ones((others, others)), covariances[0])
    errors = np.sqrt(covariance.diagonal()).clip(1e-300)
    precision, rank = pinvh(covariance / errors / errors[:, None], rtol=1e-12, return_rank=True)
    return chdtrc(rank, (gaps / errors) @ precision @ (gaps / errors))


def _diagnose(sample: Sample, point: Point, converged: bool, parameters: Estimates) -> Iterator[Diagnosis]:
    """Warn of a second-order condition that fails or binds, and imprecise or rising slopes."""
    if not converged:
        text = (
            "The second-order condition fails: no MWTP slope below the gradient's curvature fits best, so these "
            "choices are not maxima of this utility function. Do not use these numbers; try another gradient or "
            "by_market."
        )
        yield Diagnosis("not_converged", warn("not_converged", "slope", text))
        return
    # Each sale's part in the Jacobian's curvature, which is large where its second-order condition nearly fails.
    pull = np.concatenate([market.weight * market.least_gap(point.slopes) ** -2.0 for market in sample.markets])
    if pull.max() > 0.1 * pull.sum() and len(pull) > 100:
        text = (
            "The second-order condition binds: a few sales with the least curvature hold the slope down, and the "
            "data want it higher."
        )
        yield Diagnosis("at_bound", warn("at_bound", "slope", text))
    units = dict(sample.layout(0))
    for k, name in enumerate(sample.spec.own_slopes()):
        slope = parameters.slope(parameters.names.index(name))
        lopsided = f"Its 95% interval runs from {number(slope.lower)} to {number(slope.upper)}, which is lopsided."
        if not slope.error <= max(0.5 * abs(slope.value), 0.1 * abs(units[name])) or np.isinf(
            slope.upper - slope.lower
        ):
            see = f". {lopsided}" if name in parameters.poles else "; see its standard error."
            yield Diagnosis("weak", warn("imprecise", "slope", f"The data say little about {name}{see}"))
        if point.slopes[k, k] > 0:
            text = f"{name} has the wrong sign: it says that MWTP rises with the amenity, so that demand slopes upward."
            yield Diagnosis("ok", warn("wrong_sign", "slope", text))


def _noisy_gradients(attenuation: dict[str, float]) -> Iterator[Diagnosis]:
    """Buyers do not respond to a gradient's sampling error, so that makes their demand look too steep."""
    for name, share in attenuation.items():
        if share > MOST_ATTENUATION:
            part = f"about {share:.0%}" if share < 1 else "perhaps all"
            text = (
                f"Sampling error makes up {part} of the differences between the markets' price gradients. "
                f"So {name} is biased away from zero, and its interval may lie beyond the truth."
            )
            yield Diagnosis("weak", warn("noisy_gradients", "slope", text))
