"""Buyers in standardised units, and the names and units of the parameters that describe them."""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.models.mwtp.estimation.clusters import count_for_inference
from tiebout.models.mwtp.estimation.gradient import MarketGradient
from tiebout.models.mwtp.estimation.likelihood import Buyers, Likelihood, Point
from tiebout.models.mwtp.settings import Mwtp
from tiebout.numerics.arrays import Array, collinear_columns


class Sample:
    """The sales whose buyers' attributes are known, as one `Buyers` for each of the `markets`.

    Z is divided by `z_unit` (K,) and W by `w_unit` (L,), and money is counted in units of `money_unit`, so that the
    search does not depend on the data's units. `matched` marks these buyers among each market's sales.

    The multiplicative form, P' = Z^a X^b v, is the linear one in logs. For a bad its sign is turned, which puts the
    second-order condition on the usual side.
    """

    def __init__(self, sales: pd.DataFrame, gradients: list[MarketGradient], spec: Mwtp) -> None:
        self.gradients, self.spec, self.logs = gradients, spec, spec.form == "multiplicative"
        attributes = sales[spec.buyers].to_numpy(float)
        self.matched = [np.isfinite(attributes[gradient.position]).all(axis=1) for gradient in gradients]
        self._attributes = [attributes[gradient.position[rows]] for gradient, rows in zip(gradients, self.matched)]
        several_markets = len(gradients) > 1
        by_market = ["intercept" in spec.by_market] + ["buyers" in spec.by_market] * len(spec.buyers)
        self.varies = np.array(by_market) & several_markets
        self.sigma_varies = "sigma" in spec.by_market and several_markets
        self.sign = self._sign_for_logs() if self.logs else 1.0
        self._require_floor()

        # Buyers are built twice: first in the data's own units, from which the standard ones are found.
        self.z_unit = np.ones(len(spec.amenity))
        self.w_unit = np.ones(len(self.varies))
        self.money_unit = 1.0
        raw = [self.buyers(number) for number in range(len(gradients))]
        self._require_variation(raw)
        z, w, implicit = (np.concatenate([getattr(market, part) for market in raw]) for part in ("z", "w", "implicit"))
        self.z_unit = z.std(axis=0)
        self.w_unit = np.sqrt((w**2).mean(axis=0))
        price_variance = implicit.var(axis=0) + 1e-6 * implicit.mean(axis=0) ** 2  # positive even if P' is constant
        self.money_unit = float(np.sqrt(np.mean(price_variance * self.z_unit**2)))
        self.markets = [self.buyers(number) for number in range(len(gradients))]

    def buyers(self, number: int, coefficients: Array | None = None, price: Array | None = None) -> Buyers:
        """One market's buyers, at its estimated gradient unless other `coefficients` or a `price` are given."""
        gradient, rows, attributes = self.gradients[number], self.matched[number], self._attributes[number]
        coefficients = gradient.coefficients[: gradient.curve_terms] if coefficients is None else coefficients
        price = gradient.price if price is None else price
        z, price = gradient.z[rows], price[rows]
        implicit, curvature = gradient.curve.derivatives(z, coefficients, price)
        at_floor = None
        if self.spec.floor is not None:
            floor = np.full(z.shape, self.spec.floor)
            implicit_at_floor = gradient.curve.implicit_elsewhere(z, coefficients, price, floor)
            at_floor = np.hstack([implicit_at_floor * (self.z_unit / self.money_unit), floor / self.z_unit])
        if self.logs:
            curvature = self.sign * curvature * (z / implicit)[:, :, None]
            implicit = self.sign * np.log(np.abs(implicit))
            z, attributes = np.log(z), np.log(attributes)
        w = np.column_stack([np.ones(len(z)), attributes]) / self.w_unit
        return Buyers(
            implicit * (self.z_unit / self.money_unit),
            z / self.z_unit,
            w,
            curvature * (np.outer(self.z_unit, self.z_unit) / self.money_unit),
            gradient.weight[rows],
            at_floor,
        )

    def cluster_count(self) -> int:
        return int(1 + max(gradient.cluster.max() for gradient in self.gradients))

    @cached_property
    def count_for_inference(self) -> int:
        return count_for_inference(gradient.cluster for gradient in self.gradients)

    def is_clustered(self) -> bool:
        return self.cluster_count() < sum(len(gradient.z) for gradient in self.gradients)

    def likelihood(self, *, rosen: bool = False) -> Likelihood:
        """The likelihood of these buyers' choices, or Rosen's second stage, which has one variance."""
        return Likelihood(self.markets, self.varies, self.sigma_varies and not rosen, rosen)

    def _require_floor(self) -> None:
        floor = self.spec.floor
        if floor is None:
            return
        below = sum(int((gradient.z < floor).sum()) for gradient in self.gradients)
        if below:
            raise ModelError(
                f"{below:,} sales have less {self.spec.amenity[0]} than its floor, {floor:g}. Lower the floor."
            )

    def _sign_for_logs(self) -> float:
        """1 for a good and -1 for a bad. Data that cannot be put in logs are refused."""
        signs: set[float] = set()
        for gradient, rows in zip(self.gradients, self.matched):
            implicit, _ = gradient.derivatives()
            signs.update(np.unique(np.sign(implicit[rows])))
        if signs not in ({1}, {-1}):
            raise ModelError(
                "The multiplicative form needs implicit prices of one sign, and these change sign. Use form: linear."
            )
        least_amenity = min(gradient.z.min() for gradient in self.gradients)
        least_attribute = min(attributes.min(initial=1) for attributes in self._attributes)
        if min(least_amenity, least_attribute) <= 0:
            raise ModelError(
                "The multiplicative form needs the amenity and every buyer attribute to be above zero. Use "
                "form: linear."
            )
        return float(signs.pop())

    def _require_variation(self, markets: list[Buyers]) -> None:
        """Refuse a market with too few buyers, and attributes that are collinear."""
        names = ["the constant", *self.spec.buyers]
        for gradient, market in zip(self.gradients, markets):
            if len(market.z) <= 2 * (len(names) + market.z.shape[1]):
                raise ModelError(
                    f"Market {gradient.name} has only {len(market.z)} buyers with known attributes. Filter it out."
                )
        apart = self.varies[1:].any()
        groups = [market.w for market in markets]
        if not apart:
            if self.varies[0]:  # each market's intercept absorbs its mean attributes
                groups = [w - np.append(0, w[:, 1:].mean(axis=0)) for w in groups]
            groups = [np.vstack(groups)]
        for w in groups:
            redundant = collinear_columns(w)
            if redundant:
                raise ModelError(
                    f"The model is not identified: the buyer attribute {listing(names[n] for n in redundant)} is "
                    f"constant or collinear with the others{' in some market' if apart else ''}. Remove it (leave out "
                    "one of a set of dummies)."
                )

    def positions(self, sigma_varies: bool) -> tuple[dict[str, float], list[Array]]:
        """Every parameter's unit by name, and where each market's parameters are among them."""
        layouts = [dict(self.layout(number, sigma_varies)) for number in range(len(self.markets))]
        units = {name: unit for layout in layouts for name, unit in layout.items()}
        names = pd.Index(list(units))
        return units, [names.get_indexer(list(layout)) for layout in layouts]

    def layout(self, number: int, sigma_varies: bool = False) -> Iterator[tuple[str, float]]:
        """The name and unit of each of one market's parameters, in the order of `market_parameters`.

        A standardised value times its unit is in the data's units. Those named sigma are variances here.
        """
        amenities = self.spec.amenity
        market = f"_{self.gradients[number].name}"
        pairs = list(combinations_with_replacement(range(len(amenities)), 2))
        price_unit = self.money_unit / self.z_unit

        def suffix(*positions: int) -> str:
            return "".join(f"_{amenities[k]}" for k in dict.fromkeys(positions)) if len(amenities) > 1 else ""

        for i, j in pairs:
            yield f"slope{suffix(i, j)}", self.sign * price_unit[i] / self.z_unit[j]
        stems = ["intercept", *(f"buyer_{name}" for name in self.spec.buyers)]
        for stem, unit, varies in zip(stems, self.w_unit, self.varies):
            for k in range(len(amenities)):
                yield stem + suffix(k) + (market if varies else ""), self.sign * price_unit[k] / unit
        for i, j in pairs:
            stem = "sigma" if i == j else "covariance"
            yield stem + suffix(i, j) + (market if sigma_varies else ""), price_unit[i] * price_unit[j]


def market_parameters(point: Point, number: int) -> Array:
    """One market's parameters as a vector: the upper triangle of A, then B by rows, then that of Sigma."""
    upper = np.triu_indices(len(point.slopes))
    return np.concatenate([point.slopes[upper], point.coefficients[number].ravel(), point.covariances[number][upper]])
