"""What becomes of each household once markets have cleared."""

from dataclasses import dataclass

import numpy as np

from tiebout.moving.clearing import Cleared, clear
from tiebout.moving.households import Households, Places
from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class Outcomes:
    """One row for each household, or for each part of one that is indifferent between places.

    `wtp_ge` is net of the moving cost. `new_job` is missing where no move can change a job.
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
        return self.origin != self.cleared.destination


def resettle(households: Households, places: Places, supply_elasticity: float, moving_cost: float) -> Outcomes:
    cleared, preferences = clear(households, places, supply_elasticity, moving_cost), places.preferences
    who, destination = cleared.household, cleared.destination
    parts = Households(*(getattr(households, name)[who] for name in ("weight", "home", "income", "index", "mix")))
    home, moving = parts.home, destination != parts.home
    earnings = parts.income if households.earnings is None else households.earnings[who, destination]
    income = np.where(moving, earnings - moving_cost, parts.income)
    effort = 0.0 if households.effort is None else np.where(moving, households.effort[who, destination], 0.0)
    start = parts.index, parts.income, parts.g(places.goods, home), places.prices[home]
    later = parts.g(places.new_goods, destination), cleared.prices[destination]
    index = parts.index + preferences.income_term(np.log(parts.income)) - preferences.income_term(np.log(income))
    mwtp = preferences.finite_mwtp(index + preferences.rho * effort, income, *later)
    return Outcomes(
        cleared,
        weight=parts.weight * cleared.share,
        origin=home,
        income=parts.income,
        wtp_pe=preferences.wtp(*start, parts.g(places.new_goods, home), places.prices[home]),
        wtp_ge=preferences.wtp(*start, *later, effort) + (income - parts.income),
        rent_change=(cleared.prices - places.prices)[home] * preferences.housing(places.prices[home], parts.income),
        g_change=later[0] / start[2] - 1,
        price_change=later[1] / start[3] - 1,
        mwtp_after=mwtp,
        new_job=None if households.new_job is None else moving & households.new_job[who, destination],
    )
