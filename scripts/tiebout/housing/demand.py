"""Housing demand, over communities and quantiles (Kuminoff's equation 17):

ln rent = ln beta + (1 + eta) ln p + nu ln y

Noise in an income quantile pulls nu towards zero, so by default each is instrumented with its community's others.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.prices import DEFAULT_NU
from tiebout.housing.results import DemandFit, Prices
from tiebout.housing.settings import Assumed, HousingSettings
from tiebout.numerics.arrays import Array, group_sums
from tiebout.tables.incomes.quantiles import income_at, log_income_from_others
from tiebout.tables.results import Incomes
from tiebout.warnings import ResultWarning, diagnostic, warn

# The point that the fitted equation passes through. With it, beta follows from any nu and eta.
CENTRE = ("_log_rent", "_log_price", "_log_income")
WEAK_F = 10
CORRECTED = "corrected"  # the chosen estimator, with income instrumented by the other quantiles
PLAUSIBLE_SHARES = (0.05, 0.8)


def beta_through_centre(values: dict[str, float]) -> float:
    """The beta at which demand, with the nu and eta in `values`, passes through the data's mean logs (`CENTRE`)."""
    log_rent, log_price, log_income = (values[name] for name in CENTRE)
    return math.exp(log_rent - (1 + values["eta"]) * log_price - values["nu"] * log_income)


def wrong_demand(name: str, value: float) -> ResultWarning:
    """The warning that `name`, eta or nu, has the wrong sign, with the line that assumes both instead."""
    theory = "fall with price" if name == "eta" else "rise with income"
    text = (
        f"Housing demand has {name} = {value:.3f}: the wrong sign, since demand should {theory}. To assume usual "
        f"values instead, add fixed: {{nu: {DEFAULT_NU:g}, eta: {Assumed().eta:g}}} to each sorting specification."
    )
    return warn("wrong_sign", name, text)


class HousingDemand:
    """The regression of log rent on log price and log income (Kuminoff's equation 17).

    It has a row for each quantile of rent in each community. `logs` holds the rows' log rent, log price and log income,
    with money in dollars a year, and `community` their positions in the communities table. No regression is run without
    rents, nor on Engel-curve prices, where it would only return the elasticities that built them.
    """

    def __init__(self, communities: pd.DataFrame, incomes: Incomes, prices: Prices, housing: HousingSettings) -> None:
        settings = housing.demand
        self.settings = settings
        self.assumed = housing.assumed
        self.prices = prices
        self.community_count = len(communities)
        self.has_rents = prices.rents is not None
        table = prices.table
        if prices.rents is not None:
            rents = prices.rents
        else:
            income = table["median_income"]
            rents = table[["community"]].assign(level=0.5, income=income, rent=self.assumed.housing_share * income)
        if self.has_rents and settings.quantiles:
            rents = rents[np.isin(rents["level"].round(9), np.round(settings.quantiles, 9))]
        if incomes.nonwage is not None:
            rents = rents.assign(nonwage=income_at(incomes.nonwage, rents))
        self.unmatched = int(rents.isna().any(axis=1).sum())
        rents = rents.dropna()
        self.community = pd.Index(table["community"]).get_indexer(rents["community"])
        if len(set(self.community)) < 4:
            raise ModelError(
                "Fewer than four communities have rent and income at the same quantile, too few for housing demand. "
                "Check demand.quantiles and the housing table."
            )

        self.logs = np.log([rents["rent"], table["price"].to_numpy()[self.community], rents["income"]]).T
        self.amenities = communities[settings.instruments or []].to_numpy(float)[self.community]
        self.log_nonwage = np.log(rents["nonwage"].to_numpy()) if "nonwage" in rents else None
        self.regression = self.has_rents and prices.source != "engel"
        self.predicted_income = None
        has_own_instrument = settings.estimator == "2sls" and self.log_nonwage is not None
        if self.regression and settings.correct_noise and not has_own_instrument:
            predicted = log_income_from_others(incomes.points, rents)
            if np.isfinite(predicted).mean() > 0.5:
                self.predicted_income = np.where(np.isfinite(predicted), predicted, self.logs[:, 2])

    def _price_instruments(self) -> Array:
        """The amenities under 2SLS, and log price itself under OLS."""
        if self.settings.estimator == "ols":
            return self.logs[:, 1:2]
        if not self.amenities.size:
            raise ModelError("Housing demand by 2SLS needs amenities as instruments. Set demand.instruments.")
        return self.amenities

    def _instruments(self) -> Array:
        """The paper's instruments: a constant, the amenities, and log non-wage income or else log income."""
        income = self.logs[:, 2] if self.log_nonwage is None else self.log_nonwage
        return np.column_stack([np.ones(len(income)), self.amenities, income])

    def known(self, community_weights: Array | None = None) -> DemandFit:
        """Find what the sorting models take from housing demand, without tables or warnings.

        Parameters
        ----------
        community_weights : (J,), optional
            A bootstrap's weights, or zeros to leave communities out.

        Returns
        -------
        DemandFit
            The mean logs and the elasticities, which come from the regression, the Engel curve or assumption.
        """
        weights = np.ones(len(self.community)) if community_weights is None else community_weights[self.community]
        centre = np.average(self.logs, axis=0, weights=weights)
        centred = self.logs - centre
        values = dict(zip(CENTRE, centre))
        influence = dict(zip(CENTRE, self._community_sums(centred).T / len(centred)))
        curve = self.prices.engel
        if self.regression:
            slopes, slope_influence = self._regress(centred, weights)
            values |= {"eta": slopes[0] - 1, "nu": slopes[1]}
            influence |= dict(zip(("eta", "nu"), slope_influence))
        elif curve:
            values |= {"eta": curve.eta, "nu": curve.nu}
            if curve.nu_influence is None:
                influence = {}
            else:
                influence["nu"] = curve.nu_influence
        else:
            values["eta"] = self.assumed.eta
            if self.assumed.nu:
                values["nu"] = self.assumed.nu
            influence = {}
        return DemandFit(values=values, influence=influence, regression=self.regression)

    def _community_sums(self, rows: Array) -> Array:
        return group_sums(rows, self.community, self.community_count)

    def _regress(self, centred: Array, weights: Array) -> tuple[Array, Array]:
        """The slopes (1 + eta, nu) from the centred logs, and each community's influence on them, of shape (2, J)."""
        log_rent, regressors = centred[:, 0], centred[:, 1:]
        fitted = regressors
        if self.settings.estimator == "2sls" or self.predicted_income is not None:
            income = self._instruments()[:, -1] if self.predicted_income is None else self.predicted_income
            instruments = np.column_stack([np.ones(len(income)), self._price_instruments(), income])
            root = np.sqrt(weights)[:, None]
            fitted = instruments @ np.linalg.lstsq(instruments * root, regressors * root)[0]
        bread = np.linalg.pinv(fitted.T * weights @ regressors)
        slopes = bread @ (fitted.T * weights @ log_rent)
        residuals = log_rent - regressors @ slopes
        scores = self._community_sums(fitted * residuals[:, None])
        return slopes, bread @ scores.T

    def estimate(self) -> DemandFit:
        """The estimates of `known`, with their warnings and, if a regression was run, its tables."""
        result = self.known()
        if self.regression:
            self._tabulate(result)
        result.warnings += self._warnings(result.values)
        return result

    def _warnings(self, values: dict[str, float]) -> Iterator[ResultWarning]:
        if not self.has_rents:
            text = (
                f"There are no rents, so eta is assumed ({values['eta']:g}) and beta gives housing a share of "
                f"{self.assumed.housing_share:g} of median income. Money values are in proportion to that share."
            )
            yield warn("no_rents", "beta", text)
        share = math.exp(values["_log_rent"] - values["_log_income"])
        if not PLAUSIBLE_SHARES[0] < share < PLAUSIBLE_SHARES[1]:
            text = (
                f"Rent is typically {share:.1%} of income. Check that both are annual and in the same unit, and "
                "user_cost."
            )
            yield warn("rent_share", "scale", text)
        if self.unmatched:
            text = f"{self.unmatched} rent quantile(s) lie beyond the observed incomes and are left out of demand."
            yield warn("unmatched_rents", "nu", text)
        if values["eta"] >= 0 and self.regression:
            yield wrong_demand("eta", values["eta"])
        if values.get("nu", 1) <= 0:
            yield wrong_demand("nu", values["nu"])

    def _tabulate(self, result: DemandFit) -> None:
        """Add the estimators side by side, with errors clustered by community, and the tests of the instruments."""
        from linearmodels.iv import IV2SLS

        data = pd.DataFrame(self.logs, columns=["rent", "price", "income"]).assign(constant=1.0)
        endogenous = ["price"] if self.log_nonwage is None else ["price", "income"]
        exogenous = [name for name in ("constant", "income") if name not in endogenous]
        instruments = self._instruments()
        excluded = instruments[:, 1:-1] if self.log_nonwage is None else instruments[:, 1:]
        # Each estimator's exogenous regressors, endogenous regressors and excluded instruments.
        models: dict[str, tuple] = {"ols": (data[["constant", "price", "income"]], None, None)}
        if self.amenities.size:
            models["2sls"] = (data[exogenous], data[endogenous], excluded)
        if self.predicted_income is not None and self.settings.estimator == "ols":
            models[CORRECTED] = (data[["constant", "price"]], data[["income"]], self.predicted_income)
        elif self.predicted_income is not None:
            models[CORRECTED] = (
                data[["constant"]],
                data[["price", "income"]],
                np.column_stack([self.amenities, self.predicted_income]),
            )

        estimates, tests = [], []
        for name, arguments in models.items():
            try:
                model = IV2SLS(data["rent"], *arguments)
                fit: Any = model.fit(cov_type="clustered", clusters=self.community, debiased=True)
            except ValueError as error:
                message = f"Housing demand by {name} is not identified: {error}"
                if name in (self.settings.estimator, CORRECTED):
                    raise ModelError(message) from None
                result.warnings.append(warn("no_diagnostic", name, f"{message} Later stages do not use it."))
                continue
            with diagnostic(f"The table of housing demand by {name}", result.warnings), np.errstate(all="ignore"):
                slopes, errors = fit.params, fit.std_errors
                beta = math.exp(slopes["constant"])
                estimates += [
                    (name, "beta", beta, beta * errors["constant"]),
                    (name, "eta", slopes["price"] - 1, errors["price"]),
                    (name, "nu", slopes["income"], errors["income"]),
                ]
                tests.append((name, "R-squared", fit.rsquared, np.nan))
            if name == "2sls":
                with diagnostic("A test of housing demand's instruments", result.warnings), np.errstate(all="ignore"):
                    tests += self._instrument_tests(fit, excluded.shape[1], len(endogenous), result.warnings)
        result.estimates = pd.DataFrame(estimates, columns=["estimator", "parameter", "estimate", "std_error"])
        result.tests = pd.DataFrame(tests, columns=["estimator", "statistic", "value", "p_value"])

    def _instrument_tests(self, fit: Any, excluded: int, endogenous: int, warnings: list[ResultWarning]) -> list[tuple]:
        """Rows of the table of tests, given the counts of excluded instruments and endogenous regressors."""
        first_stage = fit.first_stage.diagnostics.loc["price"]
        strength = first_stage["f.stat"] / (excluded if "chi2" in first_stage["f.dist"] else 1)
        rows = [("2sls", "First-stage F for price", strength, np.nan)]
        subject = "eta" if self.settings.estimator == "2sls" else "2sls"
        if strength < WEAK_F:
            text = f"The amenities are weak instruments for price (F = {strength:.1f})."
            warnings.append(warn("weak_instruments", subject, text))
        # With an exact fit, these tests would be of rounding errors.
        if excluded > endogenous and fit.resids.std() > 1e-10:
            tests = {"Sargan": fit.sargan, "Basmann": fit.basmann}
            rows += [("2sls", name, test.stat, test.pval) for name, test in tests.items()]
            hansen, p_value = self._hansen(fit.resids.to_numpy(), excluded - endogenous)
            rows.append(("2sls", "Hansen J, clustered", hansen, p_value))
            if p_value < 0.05:
                text = f"Hansen's test rejects the instruments of housing demand by 2SLS (p = {p_value:.2g})."
                warnings.append(warn("hansen_rejects", subject, text))
        return rows

    def _hansen(self, residuals: Array, freedom: int) -> tuple[float, float]:
        """Hansen's J, clustered by community, and its p-value: the efficient GMM objective at its minimum."""
        from scipy.special import chdtrc

        instruments = np.linalg.qr(self._instruments())[0]
        moments = self._community_sums(instruments * residuals[:, None])
        whiten = np.linalg.pinv(np.asarray(np.linalg.qr(moments, mode="r")).T)
        slopes = whiten @ instruments.T @ np.column_stack([np.ones(len(residuals)), self.logs[:, 1:]])
        total = whiten @ moments.sum(axis=0)
        statistic = float(np.sum((total - slopes @ np.linalg.lstsq(slopes, total)[0]) ** 2))
        return statistic, float(chdtrc(freedom, statistic))
