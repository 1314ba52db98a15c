"""The utility function that every sorting model shares.

    V^rho = alpha g^rho + exp(rho T(y)) Q(p),    rho < 0, so a household minimises this.

The free functions take scalars or arrays, and compile under numba.

This is equation 2 of Sieg, Smith, Banzhaf and Walsh, and Q is their 6.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tiebout.errors import ModelError
from tiebout.numerics.arrays import Array, Values


def box_cox(log_x: Any, power: float) -> Any:
    """(x^power - 1) / power, which is T(y) at power 1 - nu."""
    return log_x if power == 0 else np.expm1(power * log_x) / power


def log_q(price: Any, rho: float, eta: float, beta: float) -> Any:
    """ln Q(p) = -rho P(p), which rises with price."""
    return -rho * (beta * price ** (1 + eta) - 1) / (1 + eta)


def price_at(log_of_q: Any, rho: float, eta: float, beta: float) -> Any:
    """The inverse of `log_q`."""
    return ((1 - log_of_q * (1 + eta) / rho) / beta) ** (1 / (1 + eta))


@dataclass(frozen=True)
class Preferences:
    """The parameters that all households share."""

    rho: float
    nu: float
    eta: float
    beta: float

    @classmethod
    def of(cls, values: Values) -> "Preferences":
        return cls(values["rho"], values["nu"], values["eta"], values["beta"])

    def income_term(self, log_income: Any) -> Any:
        """rho T(y). Households sort on s = ln alpha minus this."""
        return self.rho * box_cox(log_income, 1 - self.nu)

    def log_q(self, price: Any) -> Any:
        return log_q(price, self.rho, self.eta, self.beta)

    def price_at(self, log_of_q: Any) -> Any:
        return price_at(log_of_q, self.rho, self.eta, self.beta)

    def housing(self, price: Any, income: Any) -> Any:
        return self.beta * price**self.eta * income**self.nu

    def require_price_level(self, supply_elasticity: float) -> None:
        if supply_elasticity <= self.eta:
            raise ModelError(
                f"The supply elasticity, {supply_elasticity:g}, must exceed the price elasticity of demand, eta = "
                f"{self.eta:.3g}, or nothing fixes the price level. Raise supply_elasticity, or fix eta below it."
            )

    def power_gap(self, g: Any, other_g: Any) -> Any:
        """g^rho - other_g^rho, without cancellation when rho is near zero."""
        return -(g**self.rho) * np.expm1(self.rho * np.log(other_g / g))

    def mwtp(self, index: Any, income: Any, g: Any, price: Any) -> Any:
        """Marginal willingness to pay for one unit of g, of a household with s = `index`."""
        return income**self.nu * np.exp(index - self.log_q(price)) * g ** (self.rho - 1)

    def finite_mwtp(self, index: Any, income: Any, g: Any, price: Any) -> Array:
        """For sums over a whole distribution, whose far tail can overflow while it holds next to nobody."""
        with np.errstate(over="ignore"):
            return np.minimum(self.mwtp(index, income, g, price), 1e200)

    def wtp(self, index: Any, income: Any, g: Any, price: Any, new_g: Any, new_price: Any, effort: Any = 0.0) -> Array:
        """Willingness to pay to go from (g, price) to (new_g, new_price), and lose `effort` of T(y) in commuting.

        A gain is at most all of income. A loss that no income makes up for is minus infinity.
        """
        before = self.log_q(price)
        with np.errstate(divide="ignore", over="ignore"):
            change = np.maximum(np.exp(np.minimum(index - before, 700)) * self.power_gap(g, new_g), -1)
            shift = (np.log1p(change) + (before - self.log_q(new_price))) / self.rho + effort
            power = 1 - self.nu
            log_ratio = shift if power == 0 else np.log1p(np.maximum(power * shift / income**power, -1)) / power
            return -income * np.expm1(log_ratio)
