"""Housing demand, over communities and quantiles (Kuminoff's equation 17):

ln rent = ln beta + (1 + eta) ln p + nu ln y

Noise in an income quantile pulls nu towards zero, so by default each is instrumented with its community's others.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from tiebout.errors import ModelError, listing
from tiebout.housing.prices import DEFAULT_NU
from tiebout.housing.results import DemandFit, Prices
from tiebout.housing.settings import Assumed, HousingSettings
from tiebout.inference.covariances import Robust
from tiebout.inference.diagnostics import WEAK_F
from tiebout.inference.moments import hansen_test, orthonormal
from tiebout.inference.regression import NotIdentified, Regression, regress
from tiebout.numerics.arrays import Array, group_sums
from tiebout.tables.incomes.quantiles import income_at, log_income_from_others
from tiebout.tables.results import Incomes, Inputs
from tiebout.warnings import ResultWarning, diagnostic, warn

# The point that the fitted equation passes through. With it, beta follows from any nu and eta.
CENTRE = ("_log_rent", "_log_price", "_log_income")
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

    def _instruments(self, estimator: str) -> Array | None:
        """Those of log price and log income. The paper's 2SLS has the amenities, and non-wage income if it is known."""
        if estimator == "ols":
            return None
        if self.settings.estimator == "2sls" and not self.amenities.size:
            raise ModelError("Housing demand by 2SLS needs amenities as instruments. Set demand.instruments.")
        if estimator == "2sls":
            return np.column_stack([self.amenities, self.logs[:, 2] if self.log_nonwage is None else self.log_nonwage])
        of_price = self.logs[:, 1] if self.settings.estimator == "ols" else self.amenities
        return np.column_stack([of_price, np.asarray(self.predicted_income)])

    def _regress(self, estimator: str, errors: Robust) -> Regression:
        """Its coefficients are named constant, price and income."""
        ones, instruments = np.ones(len(self.logs)), self._instruments(estimator)
        variables = pd.DataFrame(np.column_stack([ones, self.logs[:, 1:]]), columns=["constant", "price", "income"])
        if instruments is not None:
            instruments = np.column_stack([ones, instruments])
        try:
            return regress(self.logs[:, 0], variables, instruments=instruments, errors=errors, constant=False)
        except NotIdentified as error:
            cause = "does not vary apart from the rest" if instruments is None else "has no instrument of its own"
            raise NotIdentified(
                f"Housing demand by {estimator} is not identified: {listing(error.names)} {cause}."
            ) from None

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
            instruments = self._instruments(self.settings.estimator if self.predicted_income is None else CORRECTED)
            slopes, slope_influence = self._quick_slopes(centred, instruments, weights)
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

    def _quick_slopes(self, centred: Array, instruments: Array | None, weights: Array) -> tuple[Array, Array]:
        """The slopes of `_regress` without its checks, for every replicate, and each community's influence, (2, J)."""
        log_rent, regressors = centred[:, 0], centred[:, 1:]
        fitted = regressors
        if instruments is not None:
            instruments, root = np.column_stack([np.ones(len(centred)), instruments]), np.sqrt(weights)[:, None]
            fitted = instruments @ np.linalg.lstsq(instruments * root, regressors * root)[0]
        bread = np.linalg.pinv(fitted.T * weights @ regressors)
        slopes = bread @ (fitted.T * weights @ log_rent)
        return slopes, bread @ self._community_sums(fitted * (log_rent - regressors @ slopes)[:, None]).T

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
        tried = {"ols": True, "2sls": self.amenities.size > 0, CORRECTED: self.predicted_income is not None}
        estimates, tests = [], []
        for name in filter(tried.get, tried):
            try:
                fit = self._regress(name, Robust(self.community, "community"))
            except NotIdentified as error:
                if name in (self.settings.estimator, CORRECTED):
                    raise
                result.warnings.append(warn("no_diagnostic", name, f"{error} Later stages do not use it."))
                continue
            with diagnostic(f"The table of housing demand by {name}", result.warnings), np.errstate(all="ignore"):
                found = fit.delta(lambda b: {"beta": math.exp(b["constant"]), "eta": b["price"] - 1, "nu": b["income"]})
                estimates += [(name, *row) for row in zip(found.names, found.values, found.std_errors)]
                tests.append((name, "R-squared", fit.r_squared(), np.nan))
            if name == "2sls":
                with diagnostic("A test of housing demand's instruments", result.warnings), np.errstate(all="ignore"):
                    tests += self._instrument_tests(fit, result.warnings)
        result.estimates = pd.DataFrame(estimates, columns=["estimator", "parameter", "estimate", "std_error"])
        result.tests = pd.DataFrame(tests, columns=["estimator", "statistic", "value", "p_value"])

    def _instrument_tests(self, fit: Regression, warnings: list[ResultWarning]) -> list[tuple]:
        instruments, subject = (
            np.asarray(self._instruments("2sls")),
            "eta" if self.settings.estimator == "2sls" else "2sls",
        )
        excluded, own = np.hsplit(instruments, [instruments.shape[1] - (self.log_nonwage is None)])
        first = regress(self.logs[:, 1], excluded, controls=own, errors=fit.design.errors)
        strength = first.wald_statistic() / excluded.shape[1]
        rows = [("2sls", "First-stage F for price", strength, np.nan)]
        if strength < WEAK_F:
            text = f"The amenities are weak instruments for price (F = {strength:.1f})."
            warnings.append(warn("weak_instruments", subject, text))
        spare, count = instruments.shape[1] - 2, len(instruments)
        # With an exact fit, these tests would be of rounding errors.
        if spare > 0 and fit.residuals.std() > 1e-10:
            sargan = count * regress(fit.residuals, instruments, errors=None).r_squared()
            statistics = {"Sargan": sargan, "Basmann": sargan * (count - instruments.shape[1] - 1) / (count - sargan)}
            rows += [("2sls", name, value, chdtrc(spare, value)) for name, value in statistics.items()]
            basis = orthonormal(np.column_stack([np.ones(count), instruments]))
            hansen = hansen_test(basis, fit.residuals, fit.regressors, self.community)
            rows.append(("2sls", "Hansen J, clustered", *hansen))
            if hansen.p_value < 0.05:
                text = f"Hansen's test rejects the instruments of housing demand by 2SLS (p = {hansen.p_value:.2g})."
                warnings.append(warn("hansen_rejects", subject, text))
        return rows


def housing_demand(inputs: Inputs, incomes: Incomes, prices: Prices, settings: HousingSettings) -> DemandFit:
    """The price and income elasticities, eta and nu, with their errors and tests."""
    return HousingDemand(inputs.communities, incomes, prices, settings).estimate()
