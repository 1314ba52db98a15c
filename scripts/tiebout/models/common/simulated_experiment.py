"""Change a simulated city's smog, and let its households move. Nothing here uses an estimator's solver."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from tiebout.models.common.simulated_city import PREFERENCES, SMOG_WEIGHT, City, Residents
from tiebout.numerics.arrays import Array

SUPPLY_ELASTICITY = 2.0
SHOCK, SHOCKED_SHARE = -0.5, 1 / 3  # the experiment's change in smog, and the share of communities that get it
SALES = 10_000  # in each of its two years


class Outcome(NamedTuple):
    """The J new prices, each household's new home, and mean WTP before anyone moves and once markets clear."""

    prices: Array
    home: Array
    wtp_pe: float
    wtp_ge: float


def outcome(people: Residents, smog_change: Array) -> Outcome:
    """Clear every housing market after a change in smog, (J,).

    Households fill the communities from the worst up. The lowest price fixes how many fit in the first, the last of
    them fixes the next price, and so on. The search is for the lowest price at which everyone fits.
    """
    goods = people.goods + SMOG_WEIGHT * smog_change
    order, exponent = np.argsort(goods), SUPPLY_ELASTICITY - PREFERENCES.eta
    index = np.log(people.alpha) - PREFERENCES.income_term(np.log(people.income))
    ranked, need = np.argsort(index), people.income**PREFERENCES.nu
    ranked_index, need_so_far = index[ranked], np.cumsum(need[ranked])
    land = np.bincount(people.home, need) / people.prices**exponent
    steps = np.append(-np.diff(goods[order] ** PREFERENCES.rho), 0)
    prices, boundaries = np.empty((2, len(goods)))

    def room_left(price: float) -> float:
        capacity = 0.0
        for rank, place in enumerate(order):
            prices[place] = price
            capacity += land[place] * price**exponent
            boundaries[rank] = np.interp(capacity, need_so_far, ranked_index)
            q = np.exp(PREFERENCES.log_q(price)) + np.exp(boundaries[rank]) * steps[rank]
            price = PREFERENCES.price_at(np.log(q))
        return capacity / need_so_far[-1] - 1

    room_left(brentq(room_left, 0.2, 5, xtol=1e-12))
    home = order[np.searchsorted(boundaries[:-1], index)]
    staying = people.wtp(goods[people.home], people.prices[people.home])
    return Outcome(prices, home, float(staying.mean()), float(people.wtp(goods[home], prices[home]).mean()))


def experiment_sales(city: City, generator: np.random.Generator) -> pd.DataFrame:
    """Sales before and after smog is cut in a random third of the communities, each of which also has its own luck."""
    people, table = city.residents, city.tables["communities"]
    assert people
    shock = SHOCK * (generator.random(len(table)) < SHOCKED_SHARE)
    after = outcome(people, shock)
    years = []
    for year, homes, prices, change in ((1, people.home, people.prices, 0), (2, after.home, after.prices, shock)):
        place = generator.choice(homes, SALES)
        luck = generator.normal(0, 0.01, len(table))[place] + generator.normal(0, 0.1, SALES)
        sales = table[["community"]].assign(year=2000 + year, smog=table["smog"] + change).iloc[place]
        years.append(sales.assign(price=300_000 * prices[place] * np.exp(luck)))
    return pd.concat(years, ignore_index=True)
