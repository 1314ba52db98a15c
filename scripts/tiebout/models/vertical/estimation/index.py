"""The public goods equation: the g that sorting implies, against the index of observed amenities.

These are equations 16 and 15 of Sieg, Smith, Banzhaf and Walsh.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tiebout.errors import listing
from tiebout.inference.fit import Fit
from tiebout.inference.moments import Equation
from tiebout.inference.parameters import Parameter, Searched
from tiebout.models.vertical.economy.population import Population, sorting_index
from tiebout.models.vertical.economy.public_goods import implied_goods
from tiebout.models.vertical.estimation.coordinates import (
    CURVATURE,
    centred_weight_parameters,
    curvature_parameters,
    range_parameters,
    sign_warnings,
    weight_parameters,
)
from tiebout.models.vertical.estimation.market import Market, rank_polynomials
from tiebout.models.vertical.results import IndexFit, search_fields
from tiebout.models.vertical.settings import Vertical
from tiebout.numerics.arrays import Array, Values
from tiebout.tables.formulas.regressors import control_table
from tiebout.warnings import ResultWarning, warn


def amenity_weights(values: Values, amenities: list[str]) -> dict[str, float]:
    """Each amenity's weight gamma in the public good. The first has weight one, which sets the units of g."""
    return {amenities[0]: 1.0} | {name: values[f"gamma_{name}"] for name in amenities[1:]}


@dataclass(frozen=True)
class IndexEquation:
    """The equation g = amenities @ gamma + unobserved good, which may also have an intercept and controls.

    Its arrays have a row for each of the J communities, by rank, and g is in units of the first amenity. See
    docs/methods/sorting.md.
    """

    market: Market
    spec: Vertical

    @cached_property
    def _amenities(self) -> Array:
        return self.market.columns(self.spec.amenities)

    @cached_property
    def _controls(self) -> pd.DataFrame:
        return control_table(self.market.table, self.spec.controls).add_prefix("control_")

    @cached_property
    def _terms(self) -> Array:
        return np.column_stack([self._amenities, self._controls])

    @cached_property
    def _weight_names(self) -> list[str]:
        """The parameters that weigh the terms, after the first."""
        return [*(f"gamma_{name}" for name in self.spec.amenities[1:]), *self._controls]

    def parameters(self) -> list[Parameter]:
        """The parameters that this equation adds to a search: the weights, g1, mu_alpha and any intercept."""
        market, spec = self.market, self.spec
        if not spec.has_intercept:
            weights, start_index = weight_parameters(market, spec.amenities, spec.fixed)
            return [*weights, *range_parameters(market, spec.amenities[0], start_index)]
        unit = self._amenities[:, 0].std()
        weights, start_index = centred_weight_parameters(
            market, self._terms, self._weight_names, len(spec.amenities) - 1, spec.fixed
        )

        def intercept_at(x: float, values: Values) -> float:
            """The coordinate is the mean residual, which no amenity's origin can move."""
            return float(self.implied(values)[0].mean() - self._weighted(values).mean()) + unit * x

        intercept = Searched("intercept", intercept_at, 0.0, (-50, 50), 0.0, absolute=np.inf)
        return [*weights, *curvature_parameters(market, unit, start_index), intercept]

    def equation(self, *, gmm: bool) -> Equation:
        """The J residuals as the estimator takes them: with instruments for GMM, and without for least squares."""
        instruments = self._instruments() if gmm else None
        return Equation("index", self.market.unit, instruments, scale=self._amenities[:, 0].std())

    def _instruments(self) -> Array:
        """A polynomial in a rank, and then the exogenous columns and controls, less their means.

        Income rank is valid if the unobserved good is an error in the first amenity, on which nobody sorts. If it is a
        real amenity, rank depends on it. The amenities are then valid, provided that it is independent of them, and so
        is the rank of price as they predict it.
        """
        market, spec = self.market, self.spec
        columns = spec.numeric_columns() if spec.instruments == "amenities" else spec.exogenous or []
        exogenous = np.column_stack([market.columns(columns), self._controls])
        exogenous = exogenous - exogenous.mean(axis=0)
        if spec.instruments == "amenities":
            scaled = exogenous / np.maximum(exogenous.std(axis=0), 1e-300)
            # Rounded, so that communities with the same amenities tie whatever the units.
            predicted_log_price = (scaled @ np.linalg.lstsq(scaled, np.log(market.prices))[0]).round(10)
            rank = pd.Series(predicted_log_price).rank().to_numpy() - 1
            polynomials = rank_polynomials(rank, spec.rank_degree)
        else:
            polynomials = market.rank_instruments(spec.rank_degree, by_income=True)
        return np.column_stack([polynomials, exogenous])

    def _weighted(self, values: Values) -> Array:
        """The weighted sum of the amenities and controls, without the intercept."""
        return self._terms @ np.array([1.0, *(values[name] for name in self._weight_names)])

    def observed(self, values: Values) -> Array:
        """The index of observed amenities, (J,): the part of g that the equation explains."""
        return self._weighted(values) + values.get("intercept", 0.0)

    def implied(self, values: Values) -> tuple[Array, bool]:
        """The (J,) public goods that the observed shares and prices imply, and whether `values` are feasible."""
        return implied_goods(values, Population.of(values).cutoffs(self.market.shares), self.market.prices)

    def residuals(self, values: Values) -> Array:
        """The unobserved good, (J,): the implied g, less the index of observed amenities."""
        return self.implied(values)[0] - self.observed(values)

    def feasible(self, values: Values) -> bool:
        """Whether finite public goods explain every price at these values."""
        return self.implied(values)[1]

    def tables(self, values: Values) -> dict[str, pd.DataFrame]:
        """The tables `goods` and `residual_correlations` of an `IndexFit`."""
        market = self.market
        residuals = self.residuals(values)
        cutoffs = Population.of(values).cutoffs(market.shares)
        goods = {
            "community": market.names,
            "rank": np.arange(1, market.size + 1),
            "price": market.prices,
            "g": self.implied(values)[0],
            "amenity_index": self.observed(values),
            "residual": residuals,
            "upper_cutoff": np.append(sorting_index(values, cutoffs), np.inf),
        }
        return {"goods": pd.DataFrame(goods), "residual_correlations": self.correlations(residuals)}

    def correlations(self, residuals: Array) -> pd.DataFrame:
        """The correlation of the residuals with each numeric column that varies and is not an amenity."""
        others = self.market.table.select_dtypes("number").drop(columns=self.spec.amenities)
        with np.errstate(all="ignore"):
            found = others.loc[:, others.nunique() > 1].corrwith(pd.Series(residuals))
        return found.rename_axis("column").reset_index(name="correlation")


def index_result(market: Market, fit: Fit, spec: Vertical, bads: list[str]) -> IndexFit:
    """An estimate with its tables, and warnings of wrong signs. The weights of `bads` should be negative."""
    if spec.has_intercept:
        fit = _with_ridge_explained(fit)
    fit = fit.warned(sign_warnings(fit.values, spec.amenities, bads, fit.status))
    fit = fit.warned(origin_warnings(spec, market.table, fit.estimates()["parameter"]))
    return IndexFit(**search_fields(fit, market.size), **IndexEquation(market, spec).tables(fit.values))


def _with_ridge_explained(fit: Fit) -> Fit:
    """With an intercept, the parameters that only curve the index are imprecise, and WTP shows the effect."""
    loose = [name for name in CURVATURE if fit.status[name] in ("weak", "at_bound")]
    text = (
        f"With an intercept, some parameters only curve the index, and are loosely determined: {listing(loose)}. Do "
        "not quote them. Each scenario shows how far its WTP moves with them."
    )
    kept = [item for item in fit.warnings if item.subject not in loose or item.is_grave]
    return replace(fit, warnings=kept).warned(warn("loose_curvature", name, text) for name in loose)


def origin_warnings(spec: Vertical, communities: pd.DataFrame, subjects: Iterable[str]) -> list[ResultWarning]:
    """Warn each of `subjects` if the first amenity is ever negative, and there is no intercept.

    That amenity's origin is then the origin of the public good, which must be positive.
    """
    first = spec.amenities[0]
    if spec.has_intercept:
        return []
    count = int((communities[first] < 0).sum())
    if not count:
        return []
    text = (
        f"The first amenity, {first}, is negative in {count} of the {len(communities)} communities, and the public "
        "good must be positive. The other weights then stand in for a constant, and can change sign. Add "
        "intercept: true to the specification."
    )
    return [warn("negative_first_amenity", subject, text) for subject in subjects]
