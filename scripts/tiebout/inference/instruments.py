"""One slope by outside instruments: 2SLS, the first stage, and an interval that holds when the instruments are weak."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtri

from tiebout.caveats import Caveat, serious
from tiebout.errors import ModelError
from tiebout.inference.absorbed import Coefficients, Setting
from tiebout.numerics.arrays import Array

# Montiel Olea and Pflueger's (2013) critical value for a bias of 10%, with one instrument. With more it is lower.
STRONG_F = 23.1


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
    """The amenity's regression on Z instruments: their coefficients and standard errors, (Z,), and the effective F."""

    coefficients: Array
    errors: Array
    effective_f: float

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
    stage = FirstStage(first.values, np.sqrt(first.covariance.diagonal()), float(effective_f))
    if stage.is_weak:
        slope = Slope(slope.value, slope.error, *_anderson_rubin(setting, outcome, amenity, instruments, slope, first))
    return slope, stage


def _anderson_rubin(
    setting: Setting, outcome: Array, amenity: Array, instruments: Array, slope: Slope, first: Coefficients
) -> tuple[float, float]:
    """The least and greatest slope b at which the instruments do not explain outcome - b amenity.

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
    count = instruments.shape[1]
    accepted = np.flatnonzero(statistics <= count * fdtri(count, first.freedom, 0.95))
    if not len(accepted):
        raise ModelError("The instruments contradict each other: no slope fits them all. Use one at a time.")
    lower = -np.inf if accepted[0] == 0 else slope.value + slope.error * steps[accepted[0]]
    upper = np.inf if accepted[-1] == len(steps) - 1 else slope.value + slope.error * steps[accepted[-1]]
    return float(lower), float(upper)


def weak_instrument_warnings(amenity: str, stage: FirstStage) -> list[Caveat]:
    """Warn that the estimate may lean towards least squares, though its interval holds."""
    text = (
        f"The instruments of {amenity} are weak (effective F = {stage.effective_f:.1f}), so quote the interval, which "
        "is Anderson and Rubin's."
    )
    return [serious("weak_first_stage", f"slope_{amenity}", text)] if stage.is_weak else []
