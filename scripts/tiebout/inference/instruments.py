"""One slope by outside instruments: 2SLS, the first stage, and an interval that holds when the instruments are weak."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.inference.estimates import AndersonRubin, Slope, wald_p_value
from tiebout.inference.regression import DesignMatrix, NotIdentified, Regression
from tiebout.numerics.arrays import Array, collinear_columns
from tiebout.warnings import ResultWarning, warn

# Montiel Olea and Pflueger's (2013) critical value for a bias of 10%, with one instrument. With more it is lower.
STRONG_F = 23.1
STRENGTH_CHECK = "the strength of its instruments"  # as a verdict names it
FEW_EFFECTIVE_CLUSTERS = 10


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
        """Whether the usual interval of 2SLS may not hold."""
        return not self.effective_f >= STRONG_F


def instrumented(
    design: DesignMatrix, outcome: Array, variables: pd.DataFrame, instruments: Array
) -> tuple[Regression, FirstStage]:
    """2SLS, where the (N, Z) `instruments` are for the first of the `variables`.

    If the first stage is weak, that variable's interval is Anderson and Rubin's, and may be unbounded.
    """
    amenity, others = variables.iloc[:, 0].to_numpy(float), variables.iloc[:, 1:].to_numpy(float)
    given, count = design.with_controls(others) if others.size else design, instruments.shape[1]
    try:
        first = given.regress(amenity, instruments)
    except NotIdentified:
        raise ModelError(
            "An instrument does not vary once the effects, the controls and the other instruments are held fixed. In a "
            "panel it must change over time, as in derive: {regulated: rule * (year == 1980)}."
        ) from None
    _require_enough_clusters(first)
    fit = design.regress(outcome, variables, np.column_stack([instruments, others]))

    clusters = given.effective_clusters(instruments @ first.values)
    stage = FirstStage(first.values, first.std_errors, effective_f(first), clusters, agreement=1.0)
    if count > 1 or stage.is_weak:
        test = _anderson_rubin(outcome, amenity, instruments, fit, first)
        if count > 1:
            least = test.statistics()[1].min()
            stage = replace(stage, agreement=float(wald_p_value(least, count - 1, test.degrees_of_freedom)))
        if stage.is_weak:
            fit = replace(fit, weakly_instrumented={fit.names[0]: test})
    return fit, stage


def effective_f(first: Regression) -> float:
    """Montiel Olea and Pflueger's measure of the strength of a first stage. It is zero if that has no error to show."""
    moments = first.regressors.T * first.design.row_weights @ first.regressors
    return float(
        np.nan_to_num(first.values @ moments @ first.values / np.trace(first.covariance @ moments), posinf=np.inf)
    )


def _require_enough_clusters(first: Regression) -> None:
    """A clustered covariance has a rank below the number of clusters, and fewer if an instrument moves only some."""
    errors, count = first.design.errors, len(first.values)
    if errors is None or errors.clusters is None or count == 1:
        return
    if count >= errors.cluster_count() or collinear_columns(errors.influence(first), 1e-6):
        raise ModelError(
            f"There are {count} instruments, and too few of the {errors.cluster_count()} clusters of {errors.by} bear "
            "on them to measure their strength. Use fewer instruments, or set cluster to a finer column."
        )


def _anderson_rubin(
    outcome: Array, amenity: Array, instruments: Array, fit: Regression, first: Regression
) -> AndersonRubin:
    """The covariance is quadratic in the slope, so the first stage and two more regressions give it for every slope."""
    value, error = fit.values[0], fit.std_errors[0]
    centre = first.design.regress(outcome - value * amenity, instruments)
    beside = first.design.regress(outcome - (value + error) * amenity, instruments)
    square = error**2 * first.covariance
    covariances = np.array([centre.covariance, beside.covariance - centre.covariance - square, square])
    coefficients = np.array([centre.values, -error * first.values])
    return AndersonRubin(float(value), float(error), coefficients, covariances, float(first.degrees_of_freedom[0]))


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
