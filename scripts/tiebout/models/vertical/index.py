"""The public goods equation: the g that sorting implies, against the index of observed amenities.

These are equations 16 and 15 of Sieg, Smith, Banzhaf and Walsh.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tiebout.arrays import Array, Values
from tiebout.inference.fit import Fit
from tiebout.inference.moments import Equation
from tiebout.inference.parameters import Parameter
from tiebout.models.vertical.coordinates import ladder_parameters, sign_warnings, weight_parameters
from tiebout.models.vertical.market import Market
from tiebout.models.vertical.population import Population, sorting_index
from tiebout.models.vertical.public_goods import implied_goods
from tiebout.models.vertical.results import IndexFit, search_fields


def amenity_weights(values: Values, amenities: list[str]) -> dict[str, float]:
    return {amenities[0]: 1.0} | {name: values[f"gamma_{name}"] for name in amenities[1:]}


@dataclass(frozen=True)
class IndexEquation:
    market: Market
    amenities: list[str]

    @cached_property
    def _amenities(self) -> Array:
        return self.market.columns(self.amenities)

    def parameters(self, fixed: Values) -> list[Parameter]:
        weights, start = weight_parameters(self.market, self.amenities, fixed)
        return [*weights, *ladder_parameters(self.market, self.amenities[0], start)]

    def equation(self, exogenous: list[str] | None = None, degree: int | None = None) -> Equation:
        """With `degree`, the instruments are polynomials in income rank and the exogenous columns."""
        market, instruments = self.market, None
        if degree is not None:
            ranks = market.rank_instruments(degree, by_income=True)
            instruments = np.column_stack([ranks, market.columns(exogenous or [])])
        return Equation("index", market.unit, instruments, self._amenities[:, 0].std())

    def observed(self, values: Values) -> Array:
        return self._amenities @ np.array(list(amenity_weights(values, self.amenities).values()))

    def implied(self, values: Values) -> tuple[Array, bool]:
        return implied_goods(values, Population.of(values).cutoffs(self.market.shares), self.market.prices)

    def residuals(self, values: Values) -> Array:
        return self.implied(values)[0] - self.observed(values)

    def feasible(self, values: Values) -> bool:
        return self.implied(values)[1]

    def tables(self, values: Values) -> dict[str, pd.DataFrame]:
        """Each community's g, and the correlation of its unobserved part with every other column of numbers."""
        market, residuals = self.market, self.residuals(values)
        goods = {"community": market.names, "rank": np.arange(1, market.size + 1), "price": market.prices}
        goods |= {"g": self.implied(values)[0], "amenity_index": self.observed(values), "residual": residuals}
        goods["upper_cutoff"] = np.append(sorting_index(values, Population.of(values).cutoffs(market.shares)), np.inf)
        return {"goods": pd.DataFrame(goods), "residual_correlations": self.correlations(residuals)}

    def correlations(self, residuals: Array) -> pd.DataFrame:
        others = self.market.table.select_dtypes("number").drop(columns=self.amenities)
        with np.errstate(all="ignore"):
            found = others.loc[:, others.nunique() > 1].corrwith(pd.Series(residuals))
        return found.rename_axis("column").reset_index(name="correlation")


def index_result(market: Market, fit: Fit, amenities: list[str], bads: list[str]) -> IndexFit:
    fit = fit.warned(sign_warnings(fit.values, amenities, bads, fit.status))
    return IndexFit(**search_fields(fit), **IndexEquation(market, amenities).tables(fit.values))
