"""One slope by outside instruments: 2SLS, the first stage, and an interval that holds when the instruments are weak."""

from dataclasses import dataclass

import numpy as np

from tiebout.errors import ModelError
from tiebout.inference.absorbed import Coefficients, Setting, wald_p_value
from tiebout.numerics.arrays import Array
from tiebout.warnings import ResultWarning, warn

# Montiel Olea and Pflueger's (2013) critical value for a bias of 10%, with one instrument. With more it is lower.
STRONG_F = 23.1
STRENGTH_CHECK = "the strength of its instruments"  # as a verdict names it
FEW_EFFECTIVE_CLUSTERS = 10


@dataclass(frozen=True)
class Slope:
    """The change in log price with one more unit of an amenity, its standard error and its 95% interval."""

    value: float
    error: float
    lower: float
    upper: float

    @classmethod
    def of(cls, fit: Coefficients) -> "Slope":
        """The first of a regression's coefficients."""
        return cls(*fit.combination(np.eye(len(fit.values))[0]))


@dataclass(frozen=True)
class FirstStage:
    """The amenity's regression on Z instruments: their coefficients and standard errors, (Z,), and the effective F.

    `clusters` is the effective number of clusters that the instruments move. `agreement` is the p-value of the test
    that one slope fits them all, which is 1 for a single instrument.
    """

    coefficients: Array
    errors: Array
    effective_f: float
    clusters: float
    agreement: float

    @property
    def is_weak(self) -> bool:
        """Whether the usual interval of 2SLS is in doubt."""
        return not self.effective_f >= STRONG_F


def instrumented(setting: Setting, outcome: Array, amenity: Array, instruments: Array) -> tuple[Slope, FirstStage]:
    """The slope by 2SLS. If the first stage is weak, its interval is Anderson and Rubin's, and may be endless.

    Parameters
    ----------
    outcome, amenity
        Shape (N,).
    instruments
        Shape (N, Z).
    """
    try:
        first = setting.regress(amenity, instruments)
    except ModelError:
        raise ModelError(
            "An instrument does not vary once the effects, the controls and the other instruments are held fixed. In a "
            "panel it must change over time, as in derive: {regulated: rule * (year == 1980)}."
        ) from None
    slope = Slope.of(setting.regress(outcome, amenity, instruments))

    moments = np.ones((1, 1))  # with one instrument they cancel
    if instruments.shape[1] > 1:
        net = np.column_stack([setting.net(column) for column in instruments.T])
        moments = net.T * (1 if setting.weights is None else setting.weights) @ net
    effective_f = first.values @ moments @ first.values / np.trace(first.covariance @ moments)
    count, agreement = instruments.shape[1], 1.0
    if count > 1 or not effective_f >= STRONG_F:
        slopes, statistics = _anderson_rubin(setting, outcome, amenity, instruments, slope, first)
        if count > 1:
            agreement = float(wald_p_value(statistics.min(), count - 1, first.freedom))
        accepted = slopes[wald_p_value(statistics, count, first.freedom) >= 0.05]
        if not effective_f >= STRONG_F and len(accepted):  # if none is, the instruments disagree, and a warning says so
            slope = Slope(slope.value, slope.error, float(accepted[0]), float(accepted[-1]))
    clusters = setting.effective_clusters(instruments @ first.values)
    return slope, FirstStage(
        first.values, np.sqrt(first.covariance.diagonal()), float(effective_f), clusters, agreement
    )


def _anderson_rubin(
    setting: Setting, outcome: Array, amenity: Array, instruments: Array, slope: Slope, first: Coefficients
) -> tuple[Array, Array]:
    """Slopes b from minus to plus infinity, and at each the Wald statistic of the instruments in outcome - b amenity.

    That regression's covariance is quadratic in b, so three regressions give it for every b.
    """
    centre = setting.regress(outcome - slope.value * amenity, instruments)
    beside = setting.regress(outcome - (slope.value + slope.error) * amenity, instruments)
    square = slope.error**2 * first.covariance
    linear = beside.covariance - centre.covariance - square

    # In standard errors from the estimate. The tangent reaches any distance, and is finest near the estimate.
    steps = np.tan(np.linspace(-np.pi / 2, np.pi / 2, 40_001)[1:-1])
    values = centre.values - steps[:, None] * slope.error * first.values
    covariances = centre.covariance + steps[:, None, None] * linear + steps[:, None, None] ** 2 * square
    statistics = np.sum(values * np.linalg.solve(covariances, values[:, :, None])[:, :, 0], axis=1)
    steps[[0, -1]] = -np.inf, np.inf
    return slope.value + slope.error * steps, statistics


def instrument_warnings(amenity: str, stage: FirstStage) -> list[ResultWarning]:
    """Warn of instruments that are weak, that contradict each other, or that move few clusters."""
    subject = f"slope_{amenity}"
    warnings = effective_cluster_warnings(stage.clusters, subject)
    if stage.agreement < 0.05:
        text = f"The instruments of {amenity} give different slopes, so at least one has another effect on prices."
        warnings.append(warn("instruments_disagree", subject, text))
    if stage.is_weak:
        text = (
            f"The instruments of {amenity} are weak (effective F = {stage.effective_f:.1f}), so the estimate may lean "
            "towards least squares."
        )
        warnings.append(warn("weak_first_stage", subject, text))
    return warnings


def effective_cluster_warnings(clusters: float, subject: str) -> list[ResultWarning]:
    """Warn that a slope rests on a small effective number of `clusters`, however many there are in all."""
    text = f"The slope rests in effect on only {int(clusters)} cluster(s), so its standard error may be much too small."
    return [warn("few_clusters", subject, text)] if clusters < FEW_EFFECTIVE_CLUSTERS else []


def sign_warnings(amenity: str, slope: Slope, bads: list[str]) -> list[ResultWarning]:
    """A slope that could be zero has no sign to be wrong."""
    is_bad = amenity in bads
    if not (slope.lower > 0 if is_bad else slope.upper < 0):
        return []
    text = (
        f"Prices {'rise' if is_bad else 'fall'} with {amenity}, the wrong sign for a {'bad' if is_bad else 'good'}. "
        "Check bads, and look for something else that changes with it."
    )
    return [warn("wrong_sign", f"slope_{amenity}", text)]
