"""The statistics of Bishop and Timmins's findings."""

from typing import cast

import numpy as np

from tiebout.errors import TieboutError
from tiebout.inference.estimates import Slope
from tiebout.models.mwtp.estimation.columns import prepared
from tiebout.models.mwtp.estimation.gradient import gradients_of
from tiebout.models.mwtp.results import Gradients, MwtpFit
from tiebout.models.mwtp.settings import Mwtp
from tiebout.models.mwtp.welfare import Valuation, policy_for
from tiebout.report.papers.findings import Measured, Stages, parameter
from tiebout.tables.results import Inputs

SPECIFICATION, SCENARIO = "crime", "crime_2000"


def _gradients(stages: Stages) -> Gradients:
    stages.fit(SPECIFICATION, MwtpFit)
    return stages.result("gradient", stages.study.shared_stage_owner(SPECIFICATION), Gradients)


def coefficient_of_crime(stages: Stages) -> Measured:
    """Its error is the mean of the years' own, as if they were perfectly correlated, so it errs on the large side."""
    rows, parameters = (
        _gradients(stages).coefficients.query("term == 'violent_crime'"),
        stages.fit(SPECIFICATION, MwtpFit).parameters,
    )
    assert parameters
    found = Slope.of(1000 * rows["estimate"].mean(), 1000 * rows["std_error"].mean(), parameters.degrees_of_freedom[0])
    return Measured(found.value, found.lower, found.upper)


def slope(stages: Stages) -> Measured:
    fit = stages.fit(SPECIFICATION, MwtpFit)
    found = parameter(fit, "slope")
    if any(item.code == "noisy_gradients" for item in fit.warnings):
        remark = "The years' price gradients are so noisy that the slope could look this steep even if it were zero."
        return found._replace(usable=False, remark=remark)
    return found


def rosens_slope(stages: Stages) -> Measured:
    fit = stages.fit(SPECIFICATION, MwtpFit)
    if fit.rosen_parameters is None:
        raise TieboutError("Rosen's second stage could not be computed.")
    return parameter(fit, "slope", fit.rosen_parameters)


def effect_of_income(stages: Stages) -> Measured:
    return parameter(stages.fit(SPECIFICATION, MwtpFit), "buyer_income")


def _ratio(stages: Stages, sign: int) -> Measured:
    """Among those who gain, or with a `sign` of -1 lose. It hardly depends on anything but the slope."""
    found = slope(stages)  # which is an MWTP function's, or raises
    spec, scenario = cast(Mwtp, stages.study.specifications[SPECIFICATION]), stages.study.scenarios.get(SCENARIO)
    if scenario is None:
        raise TieboutError(f"It needs a scenario named {SCENARIO}.")
    markets = gradients_of(_gradients(stages))
    sales, spec = prepared(stages.result("tables", spec.variant, Inputs).tables, spec, scenario)
    buyers = sales.iloc[np.concatenate([market.position for market in markets])].reset_index(drop=True)
    changes, weights, _ = policy_for(buyers, spec, scenario)
    valuation, flat = Valuation(markets, spec, changes.to_numpy()), np.zeros(1)
    shares = (weights.reindex(buyers.index, fill_value=0.0) * (sign * valuation.wtp(flat) > 0)).to_numpy()[:, None]
    slopes, constant = np.array([found.value]), (valuation.wtp(flat) @ shares)[0]
    ratios = [
        valuation.means_at(slopes, np.array([True]), end, shares)[0] / constant
        for end in found[:3]
        if not np.isnan(end)
    ]
    lower, upper = sorted(ratios[1:]) or [np.nan, np.nan]
    return Measured(ratios[0], lower, upper, found.remark, found.usable)


def ratio_of_gains(stages: Stages) -> Measured:
    return _ratio(stages, 1)


def ratio_of_losses(stages: Stages) -> Measured:
    return _ratio(stages, -1)
