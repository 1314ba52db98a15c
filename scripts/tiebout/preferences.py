"""The utility function that every sorting model shares.

    V^rho = alpha g^rho + exp(rho T(y)) Q(p),    rho < 0, so a household minimises this.
    T(y) = (y^(1 - nu) - 1) / (1 - nu),          Q(p) = exp(-rho (beta p^(1 + eta) - 1) / (1 + eta))

This is equation 2 of Sieg, Smith, Banzhaf and Walsh, and Q is their 6. alpha is a household's taste for the public good
g, y its income in dollars a year, and p the price of housing. `index` is always s = ln alpha - rho T(y), by which
households sort. Arguments are scalars or arrays that broadcast together, and the free functions compile under numba.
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
    """ln Q(p), the part of utility that depends on the price of housing. It rises with price."""
    return -rho * (beta * price ** (1 + eta) - 1) / (1 + eta)


def price_at(log_of_q: Any, rho: float, eta: float, beta: float) -> Any:
    """The price at which ln Q(p) is `log_of_q`: the inverse of `log_q`."""
    return ((1 - log_of_q * (1 + eta) / rho) / beta) ** (1 / (1 + eta))


@dataclass(frozen=True)
class Preferences:
    """The parameters that all households share.

    `rho` sets how readily public goods stand in for private ones. `nu`, `eta` and `beta` are the income elasticity, the
    price elasticity and the scale of housing demand.
    """

    rho: float
    nu: float
    eta: float
    beta: float

    @classmethod
    def of(cls, values: Values) -> "Preferences":
        """Pick the four parameters out of a model's values."""
        return cls(values["rho"], values["nu"], values["eta"], values["beta"])

    def income_term(self, log_income: Any) -> Any:
        """rho T(y). Households sort on s = ln alpha minus this."""
        return self.rho * box_cox(log_income, 1 - self.nu)

    def log_q(self, price: Any) -> Any:
        """ln Q(p), which rises with price."""
        return log_q(price, self.rho, self.eta, self.beta)

    def price_at(self, log_of_q: Any) -> Any:
        """The price at which ln Q(p) is `log_of_q`."""
        return price_at(log_of_q, self.rho, self.eta, self.beta)

    def housing(self, price: Any, income: Any) -> Any:
        """The units of housing demanded, beta p^eta y^nu. Times the price, this is annual rent."""
        return self.beta * price**self.eta * income**self.nu

    def require_price_level(self, supply_elasticity: float) -> None:
        """Refuse a supply elasticity at which excess demand would not fall as all prices rise."""
        if supply_elasticity <= self.eta:
            raise ModelError(
                f"The supply elasticity, {supply_elasticity:g}, must exceed the price elasticity of demand, eta = "
                f"{self.eta:.3g}, or nothing fixes the price level. Raise supply_elasticity, or fix eta below it."
            )

    def power_gap(self, g: Any, other_g: Any) -> Any:
        """g^rho - other_g^rho, without cancellation when rho is near zero."""
        return -(g**self.rho) * np.expm1(self.rho * np.log(other_g / g))

    def mwtp(self, index: Any, income: Any, g: Any, price: Any) -> Any:
        """Marginal willingness to pay, in dollars a year for a unit of g: y^nu exp(s) g^(rho - 1) / Q(p)."""
        return income**self.nu * np.exp(index - self.log_q(price)) * g ** (self.rho - 1)

    def finite_mwtp(self, index: Any, income: Any, g: Any, price: Any) -> Array:
        """`mwtp` with a cap, for sums over a distribution whose far tail can overflow but holds next to nobody."""
        with np.errstate(over="ignore"):
            return np.minimum(self.mwtp(index, income, g, price), 1e200)

    def wtp(self, index: Any, income: Any, g: Any, price: Any, new_g: Any, new_price: Any, effort: Any = 0.0) -> Array:
        """Willingness to pay to go from (g, p) to (g', p'). See docs/methods/welfare.md. It solves

            T(y - WTP) = T(y) + ln((Q + exp(s) (g^rho - g'^rho)) / Q') / rho + effort

        Parameters
        ----------
        index, income
            The household's s, and its y in dollars a year.
        g, price, new_g, new_price
            The public good and the price of housing, before and after.
        effort
            What a longer commute takes from T(y).

        Returns
        -------
        Dollars a year. A gain is at most all of income. A loss that no income makes up for is minus infinity.
        """
        with np.errstate(divide="ignore", over="ignore"):
            gap = self.power_gap(g, new_g)
        return self.wtp_of_gaps(index, income, gap, self.log_q(price), self.log_q(new_price), effort)

    def wtp_of_gaps(
        self, index: Any, income: Any, gap: Any, old_log_q: Any, new_log_q: Any, effort: Any = 0.0
    ) -> Array:
        """`wtp` from the places' `power_gap` and `log_q`, which many households share."""
        with np.errstate(divide="ignore", over="ignore"):
            taste = np.exp(np.minimum(index - old_log_q, 700))  # exp(s) / Q
            gain_from_g = np.maximum(taste * gap, -1)
            change_in_t = (np.log1p(gain_from_g) + (old_log_q - new_log_q)) / self.rho + effort
            # Invert T, to get ln((y - WTP) / y).
            power = 1 - self.nu
            if power == 0:
                log_share_left = change_in_t
            else:
                log_share_left = np.log1p(np.maximum(power * change_in_t / income**power, -1)) / power
            return -income * np.expm1(log_share_left)
