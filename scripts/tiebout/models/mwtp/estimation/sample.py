"""Buyers in standardised units, and the names and units of the parameters that describe them."""

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, listing
from tiebout.models.mwtp.estimation.gradient import MarketGradient
from tiebout.models.mwtp.estimation.likelihood import Buyers, Likelihood, Point
from tiebout.models.mwtp.settings import Mwtp
from tiebout.numerics.arrays import Array, collinear_columns


class Sample:
    """Sales whose buyers' attributes are known.

    The multiplicative form, P' = Z^a X^b v, is the linear one in logs. For a bad its sign is turned, which puts the
    second-order condition on the usual side.
    """

    def __init__(self, sales: pd.DataFrame, gradients: list[MarketGradient], spec: Mwtp) -> None:
        self.gradients, self.spec, self.logs = gradients, spec, spec.form == "multiplicative"
        attributes = sales[spec.buyers].to_numpy(float)
        self.matched = [np.isfinite(attributes[gradient.position]).all(axis=1) for gradient in gradients]
        self._attributes = [attributes[gradient.position[rows]] for gradient, rows in zip(gradients, self.matched)]
        self.varies = np.array(["intercept" in spec.by_market, *("buyers" in spec.by_market for _ in spec.buyers)]) & (
            len(gradients) > 1
        )
        self.sigma_varies = "sigma" in spec.by_market and len(gradients) > 1
        self.sign, self.z_unit, self.w_unit, self.money = (
            1.0,
            np.ones(len(spec.amenity)),
            np.ones(len(self.varies)),
            1.0,
        )
        if self.logs:
            self.sign = self._sign_for_logs()
        if spec.floor is not None and (below := sum(int((item.z < spec.floor).sum()) for item in gradients)):
            raise ModelError(
                f"{below:,} sales have less {spec.amenity[0]} than its floor, {spec.floor:g}. Lower the floor."
            )
        raw = [self.buyers(number) for number in range(len(gradients))]
        self._require_variation(raw)
        z, w, implicit = (np.concatenate([getattr(market, part) for market in raw]) for part in ("z", "w", "implicit"))
        self.z_unit, self.w_unit = z.std(axis=0), np.sqrt((w**2).mean(axis=0))
        self.money = float(
            np.sqrt(np.mean((implicit.var(axis=0) + 1e-6 * implicit.mean(axis=0) ** 2) * self.z_unit**2))
        )
        self.markets = [self.buyers(number) for number in range(len(gradients))]

    def buyers(self, number: int, coefficients: Array | None = None, price: Array | None = None) -> Buyers:
        """One market's, by default at its estimated gradient."""
        gradient, rows, attributes = self.gradients[number], self.matched[number], self._attributes[number]
        coefficients = gradient.coefficients[: gradient.curve_terms] if coefficients is None else coefficients
        z, price = gradient.z[rows], (gradient.price if price is None else price)[rows]
        implicit, curvature = gradient.curve.derivatives(z, coefficients, price)
        lowest = None
        if (floor := self.spec.floor) is not None:
            at_floor = gradient.curve.implicit_elsewhere(z, coefficients, price, np.full(z.shape, floor))
            lowest = np.hstack([at_floor * (self.z_unit / self.money), np.full(z.shape, floor) / self.z_unit])
        if self.logs:
            curvature = self.sign * curvature * (z / implicit)[:, :, None]
            implicit, z, attributes = self.sign * np.log(np.abs(implicit)), np.log(z), np.log(attributes)
        w = np.column_stack([np.ones(len(z)), attributes]) / self.w_unit
        return Buyers(
            implicit * (self.z_unit / self.money),
            z / self.z_unit,
            w,
            curvature * (np.outer(self.z_unit, self.z_unit) / self.money),
            gradient.weight[rows],
            lowest,
        )

    def likelihood(self, *, rosen: bool = False) -> Likelihood:
        """Rosen's second stage is ordinary least squares, with one variance."""
        return Likelihood(self.markets, self.varies, self.sigma_varies and not rosen, rosen)

    def _sign_for_logs(self) -> float:
        signs = {
            sign
            for g, rows in zip(self.gradients, self.matched)
            for sign in np.unique(np.sign(g.derivatives()[0][rows]))
        }
        if signs not in ({1}, {-1}):
            raise ModelError(
                "The multiplicative form needs implicit prices of one sign, and these change sign. Use form: linear."
            )
        if min(min(g.z.min(), x.min(initial=1)) for g, x in zip(self.gradients, self._attributes)) <= 0:
            raise ModelError(
                "The multiplicative form needs the amenity and every buyer attribute to be above zero. Use "
                "form: linear."
            )
        return float(signs.pop())

    def _require_variation(self, markets: list[Buyers]) -> None:
        names = ["the constant", *self.spec.buyers]
        for gradient, market in zip(self.gradients, markets):
            if len(market.z) <= 2 * (len(names) + market.z.shape[1]):
                raise ModelError(
                    f"Market {gradient.name} has only {len(market.z)} buyers with known attributes. Filter it out."
                )
        apart, groups = self.varies[1:].any(), [market.w for market in markets]
        if not apart:
            if self.varies[0]:  # each market's intercept absorbs its mean attributes
                groups = [w - np.append(0, w[:, 1:].mean(axis=0)) for w in groups]
            groups = [np.vstack(groups)]
        for w in groups:
            if redundant := collinear_columns(w):
                raise ModelError(
                    f"The model is not identified: the buyer attribute {listing(names[n] for n in redundant)} is "
                    "constant or "
                    f"collinear with the others{' in some market' if apart else ''}. Remove it (leave out one of a set "
                    "of dummies)."
                )

    def positions(self, sigma_varies: bool) -> tuple[dict[str, float], list[Array]]:
        """Every parameter's unit by name, and where each market's parameters are among them."""
        layouts = [dict(self.layout(number, sigma_varies)) for number in range(len(self.markets))]
        units = {name: unit for layout in layouts for name, unit in layout.items()}
        return units, [pd.Index(list(units)).get_indexer(list(layout)) for layout in layouts]

    def layout(self, number: int, sigma_varies: bool = False) -> Iterator[tuple[str, float]]:
        """The name and unit of each of one market's parameters, in the order of `local`. Sigma's are variances."""
        amenities, market, several = self.spec.amenity, f"_{self.gradients[number].name}", len(self.spec.amenity) > 1
        pairs = list(combinations_with_replacement(range(len(amenities)), 2))
        per_unit = self.money / self.z_unit

        def of(*positions: int) -> str:
            return "".join(f"_{amenities[k]}" for k in dict.fromkeys(positions)) if several else ""

        yield from ((f"slope{of(i, j)}", self.sign * per_unit[i] / self.z_unit[j]) for i, j in pairs)
        for stem, unit, varies in zip(
            ["intercept", *(f"buyer_{name}" for name in self.spec.buyers)], self.w_unit, self.varies
        ):
            yield from (
                (stem + of(k) + (market if varies else ""), self.sign * per_unit[k] / unit)
                for k in range(len(amenities))
            )
        for i, j in pairs:
            yield (
                ("sigma" if i == j else "covariance") + of(i, j) + (market if sigma_varies else ""),
                per_unit[i] * per_unit[j],
            )


def local(point: Point, number: int) -> Array:
    upper = np.triu_indices(len(point.slopes))
    return np.concatenate([point.slopes[upper], point.coefficients[number].ravel(), point.covariances[number][upper]])
