"""The price stage: a price for a unit of housing in each community, and points of its distribution of rent."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from tiebout.errors import ModelError, listing
from tiebout.housing.hedonic import Sales, fit_hedonic
from tiebout.housing.needs import price_source
from tiebout.housing.rankings import compare_rankings
from tiebout.housing.results import EngelCurve, Prices
from tiebout.housing.settings import HousingSettings
from tiebout.housing.user_cost import rent_per_value, tax_on_rent
from tiebout.numerics.arrays import Array, quantiles_of_mass
from tiebout.tables.columns import positions
from tiebout.tables.incomes.quantiles import distribution_points, income_at, known_bounds
from tiebout.tables.reading.codes import BOUNDED_PRICE, are_median_values
from tiebout.tables.results import Incomes, Inputs
from tiebout.warnings import ResultWarning, warn

DEFAULT_NU = 0.75
FEW_SALES = 30
FEW_PARTS = 3


@dataclass
class PriceIndex:
    """The price of a unit of housing: from the price column, else from the sales, else from the Engel curve.

    See docs/methods/prices.md.
    """

    inputs: Inputs
    incomes: Incomes
    settings: HousingSettings

    def __post_init__(self) -> None:
        self.hedonic = self.settings.hedonic
        self.user_cost = self.settings.user_cost
        self.assumed = self.settings.assumed
        self.communities = self.inputs.tables["communities"]
        self.names = self.communities["community"]
        self.source = price_source(self.inputs.tables)
        self.rent_per_value = rent_per_value(self.communities, self.user_cost)
        self.sales = None
        if "sales" in self.inputs.tables and (self.source == "hedonic" or "housing" not in self.inputs.tables):
            formula = self.hedonic.formula if self.hedonic and self.source == "hedonic" else None
            self.sales = Sales.of(self.inputs.tables["sales"], self.names, formula)

    def estimate(self) -> Prices:
        """Find each community's price and its quantiles of annual rent, with the warnings that they deserve."""
        table = pd.DataFrame({"community": self.names})
        result = Prices(source=str(self.source), table=table, rents=None)
        if "housing" in self.inputs.tables:
            result.rents, result.warnings = self._given_rents()
        elif self.sales:
            result.rents = self._sale_rents(self.sales, self.sales.weights)

        if self.sales:
            result.sales_statistics = self._sales_statistics(self.sales.community)
        if self.source == "column":
            table["price"] = self.communities["price"].astype(float)
        elif self.source == "hedonic" and self.sales:
            result.coefficients, effects, result.sales_fit = fit_hedonic(self.sales)
            table["price"] = self._from_effects(effects["effect"].to_numpy())
            table[["log_std_error", "sales"]] = effects[["std_error", "sales"]]
            result.warnings += _index_warnings(self.inputs.tables["sales"], effects["sales"].set_axis(self.names))
        else:
            table["price"], result.engel = self._engel(result.rents, np.ones(len(table)))
            result.warnings += _engel_warnings(result.engel, self.names, result.rents)

        table["median_income"] = self.incomes.summary["median_income"]
        table["tax_on_rent"] = tax_on_rent(self.communities, self.user_cost)
        compare_rankings(result)
        return result

    def replicate(self, original: Prices, generator: np.random.Generator, community_weights: Array) -> Prices:
        """Find the index again, with random weights on the sales: a Bayesian bootstrap, which empties no community.

        `original` is the result of `estimate`. `community_weights`, of shape (J,), matter only to an Engel curve's nu.
        """
        result = original
        if self.sales:
            weights = self.sales.weights * generator.standard_exponential(len(self.sales.weights))
            if "housing" not in self.inputs.tables:
                result = replace(result, rents=self._sale_rents(self.sales, weights))
            if self.source == "hedonic":
                result = result.replaced(self._from_effects(self.sales.refitted_effects(weights)))
        if self.source == "engel":
            prices, curve = self._engel(result.rents, community_weights)
            result = replace(result.replaced(prices), engel=curve)
        return result

    def _sales_statistics(self, community: Array) -> pd.DataFrame:
        """The count of sales and their unweighted means, by group."""
        sales = self.inputs.tables["sales"]
        groups = self.communities.get("group", pd.Series("Study area", self.names.index))
        columns = sales.select_dtypes("number").drop(
            columns=["_row", "weight", "latitude", "longitude"], errors="ignore"
        )
        codes, labels = pd.factorize(groups, sort=True)
        group_of_sale = pd.Categorical.from_codes(codes[community], labels, validate=False)
        by_group = columns.groupby(group_of_sale, observed=False)
        table = pd.concat([by_group.size().rename("sales"), by_group.mean()], axis=1).set_axis(labels)
        return table.T.reset_index(names="variable")

    def _from_effects(self, effects: Array) -> Array:
        """Turn the effects on log value into rental prices, tax included, of which the lowest is one."""
        log_prices = effects + np.log(self.rent_per_value)
        return np.exp(log_prices - log_prices.min())

    def _given_rents(self) -> tuple[pd.DataFrame, list[ResultWarning]]:
        """The housing table's quantiles as annual rents, each beside the income at the same level."""
        housing = self.inputs.tables["housing"]
        column = "rent" if "rent" in housing else "value"
        points, warnings = distribution_points(housing, column, self.inputs.top_codes.get("housing"))
        rents = self._as_rents(points)
        return rents.assign(income=income_at(self.incomes.points, rents)), warnings

    def _sale_rents(self, sales: Sales, weights: Array) -> pd.DataFrame:
        """The sales' quantiles as annual rents, at the levels where income is observed, so that the two pair up."""
        points = self.incomes.points
        levels = points["level"].to_numpy()
        position = self._positions(points)
        log_values = np.empty(len(points))
        for j, (rows, distinct, which) in enumerate(sales.sorted_prices):
            here = position == j
            log_values[here] = quantiles_of_mass(distinct, np.bincount(which, weights[rows]), levels[here])
        return points.assign(rent=np.exp(log_values) * self.rent_per_value[position])

    def _positions(self, points: pd.DataFrame) -> Array:
        return positions(points["community"], self.names)

    def _beyond_the_data(self, rents: pd.DataFrame, names: pd.Series, nu: float) -> Array:
        """Mean ln rent - nu ln y in the communities `names`, where no rent pairs with an observed income.

        A top-coded rent is taken at its bound, and income from the community's own lognormal.
        """
        housing = self.inputs.tables["housing"]
        column = "rent" if "rent" in housing else "value"
        bounds = self._as_rents(known_bounds(housing, column, set(names) - set(rents["community"])))
        points = pd.concat([rents[rents["community"].isin(names)], bounds]).merge(self.incomes.summary)
        log_income = np.log(points["median_income"]) + points["log_spread"] * ndtri(points["level"].astype(float))
        residuals = np.log(points["rent"]) - nu * log_income
        return residuals.groupby(points["community"]).mean()[names].to_numpy()

    def _as_rents(self, points: pd.DataFrame) -> pd.DataFrame:
        """Turn any column of house values into annual rents."""
        if "value" not in points:
            return points
        return points.drop(columns="value").assign(rent=points["value"] * self.rent_per_value[self._positions(points)])

    def _engel(self, all_rents: pd.DataFrame, weights: Array) -> tuple[Array, EngelCurve]:
        """Solve ln rent - nu ln y = ln beta + (1 + eta) ln p for prices, as in Epple, Romer and Sieg's section 2.

        eta is assumed. Unless nu is too, it is the slope within communities, if most have two or more quantiles.

        Parameters
        ----------
        all_rents
            Quantiles of rent and income, as in `Prices.rents`.
        weights : (J,)
            The communities' weights in the estimate of nu.

        Returns
        -------
        The J prices, of which the lowest is one, and the elasticities that built them.
        """
        rents = all_rents.dropna(subset="income")
        position = self._positions(rents)
        counts = np.bincount(position, minlength=len(self.names))
        log_rent = np.log(rents["rent"].to_numpy())
        log_income = np.log(rents["income"].to_numpy())

        def community_means(values: Array) -> Array:
            return np.bincount(position, values, len(counts)) / np.maximum(counts, 1)

        def demeaned(values: Array) -> Array:
            return values - community_means(values)[position]

        nu = self.assumed.nu or DEFAULT_NU
        influence = None
        if self.assumed.nu is None and (counts > 1).mean() > 0.5:
            rent, income = demeaned(log_rent), demeaned(log_income)
            # A quantile's level is exact, so it can instrument an income that has noise.
            normal_scores = ndtri(rents["level"].to_numpy())
            instrument = demeaned(normal_scores) if self.settings.demand.correct_noise else income
            variation = weights[position] @ (instrument * income)
            if not variation > 1e-12:
                raise ModelError(
                    "Incomes do not rise from one quantile to the next, so they say nothing about nu. Check the "
                    "incomes table, or set assumed: {nu: 0.75}."
                )
            nu = float(weights[position] @ (instrument * rent) / variation)
            influence = np.bincount(position, instrument * (rent - nu * income), len(counts)) / variation
        residuals = community_means(log_rent - nu * log_income)
        unobserved = counts == 0
        if unobserved.any():
            residuals[unobserved] = self._beyond_the_data(all_rents, self.names[unobserved], nu)
        log_prices = residuals / (1 + self.assumed.eta)
        return np.exp(log_prices - log_prices.min()), EngelCurve(nu, self.assumed.eta, influence)


def _index_warnings(sales: pd.DataFrame, counts: pd.Series) -> Iterator[ResultWarning]:
    least, unit = (FEW_PARTS, "parts") if are_median_values(sales) else (FEW_SALES, "sales")
    few = counts < least
    if few.any():
        text = f"These prices rest on fewer than {least} {unit}: {listing(counts.index[few])}."
        yield warn("few_sales", "price", text)
    if are_median_values(sales) and sales[BOUNDED_PRICE].any():
        bounded = sales[BOUNDED_PRICE]
        bounded_weight = (sales["weight"] * bounded).groupby(sales["community"]).sum()
        share = bounded_weight / sales.groupby("community")["weight"].sum()
        mostly = share.index[share > 0.5]
        text = f"In {bounded.sum():,} part(s) the median value is only a bound, and a censored regression fills it in."
        if len(mostly):
            text += f" The prices of {listing(mostly)} rest mostly on that."
        yield warn("censored_values", "price", text)


def _engel_warnings(curve: EngelCurve, names: pd.Series, rents: pd.DataFrame) -> Iterator[ResultWarning]:
    nu = f" and nu = {curve.nu:g}" if curve.nu_influence is None else ""
    text = (
        f"There are no sales, so prices come from the Engel curve at the assumed eta = {curve.eta:g}{nu}. "
        "Every later result rests on this; change it under 'assumed' to see how much."
    )
    yield warn("engel_prices", "price", text)
    observed = rents.dropna(subset="income")["community"]
    beyond = names[~names.isin(observed)]
    if len(beyond):
        text = (
            f"In {listing(beyond)}, rent is top-coded or income is not observed at its quantile. Their prices rest on "
            "the bound, or on an income extrapolated as a lognormal, and they are left out of housing demand."
        )
        yield warn("extrapolated_prices", "price", text)


def price_index(inputs: Inputs, incomes: Incomes, settings: HousingSettings) -> Prices:
    """What the same house would cost in each community (docs/methods/prices.md)."""
    return PriceIndex(inputs, incomes, settings).estimate()
