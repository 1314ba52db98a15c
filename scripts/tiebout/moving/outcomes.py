"""What becomes of each household once markets have cleared."""

from dataclasses import dataclass

import numpy as np

from tiebout.moving.clearing import Cleared, clear
from tiebout.moving.households import Households, Places
from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class Outcomes:
    """What a policy does, with one row for each household, or for each part of one that is indifferent between places.

    Attributes
    ----------
    cleared
        The new prices, and each row's household and destination.
    weight, origin, income
        The row's weight, its first community, and its income there in dollars a year.
    wtp_pe, wtp_ge
        Willingness to pay, in dollars a year: at home at the old prices, and after any move, net of its cost.
    rent_change
        The change in the annual rent of the housing that it first occupied, which is the owner's gain.
    g_change, price_change
        The proportional changes in the public good that it enjoys and the price that it pays.
    mwtp_after
        Marginal willingness to pay at its destination, in dollars a year for a unit of g.
    new_job
        Whether it changes jobs. None where no move can change a job.
    """

    cleared: Cleared
    weight: Array
    origin: Array
    income: Array
    wtp_pe: Array
    wtp_ge: Array
    rent_change: Array
    g_change: Array
    price_change: Array
    mwtp_after: Array
    new_job: Array | None

    @property
    def moving(self) -> Array:
        """Whether each row leaves its first community."""
        return self.origin != self.cleared.destination


def resettle(
    households: Households, places: Places, supply_elasticity: float, moving_cost: float, near: Array | None = None
) -> Outcomes:
    """Clear the housing markets after a policy, and value each household's lot (docs/methods/welfare.md).

    Parameters
    ----------
    households, places
        N households and J communities, in equilibrium before the policy.
    supply_elasticity
        The price elasticity of housing supply.
    moving_cost
        What leaving home costs, in dollars a year.
    near : (J,)
        Prices from which the search can start, as for `clear`.

    Returns
    -------
    Outcomes
        At least N rows, since a household that is indifferent is split between places.
    """
    preferences = places.preferences
    cleared = clear(households, places, supply_elasticity, moving_cost, near)
    who, destination = cleared.household, cleared.destination
    parts = Households(
        households.weight[who], households.home[who], households.income[who], households.index[who], households.mix[who]
    )
    home = parts.home
    moving = destination != home

    earnings = parts.income if households.earnings is None else households.earnings[who, destination]
    new_income = np.where(moving, earnings - moving_cost, parts.income)
    effort = 0.0 if households.effort is None else np.where(moving, households.effort[who, destination], 0.0)
    log_alpha = parts.index + preferences.income_term(np.log(parts.income))
    new_index = log_alpha - preferences.income_term(np.log(new_income))

    old_g, new_g = parts.g(places.goods, home), parts.g(places.new_goods, destination)
    old_price, new_price = places.prices[home], cleared.prices[destination]
    before = parts.index, parts.income, old_g, old_price
    return Outcomes(
        cleared,
        weight=parts.weight * cleared.share,
        origin=home,
        income=parts.income,
        wtp_pe=preferences.wtp(*before, parts.g(places.new_goods, home), old_price),
        wtp_ge=preferences.wtp(*before, new_g, new_price, effort) + (new_income - parts.income),
        rent_change=(cleared.prices - places.prices)[home] * preferences.housing(old_price, parts.income),
        g_change=new_g / old_g - 1,
        price_change=new_price / old_price - 1,
        mwtp_after=preferences.finite_mwtp(new_index + preferences.rho * effort, new_income, new_g, new_price),
        new_job=None if households.new_job is None else moving & households.new_job[who, destination],
    )
