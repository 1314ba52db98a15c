"""A simulated stand-in for the 92 communities of Boston in 1980."""

import numpy as np

from tiebout.preferences import Preferences
from tiebout.records import Record
from tiebout.sources.common import Request, correlated, described, normal_scores
from tiebout.vertical.equilibrium import Equilibrium
from tiebout.vertical.population import RATIO, Population, sorting_index
from tiebout.vertical.simulate import Noise, observe, place_names

COMMUNITIES = 92
HOUSING_SHARE = 0.25


def build(request: Request) -> Record:
    generator, scores = np.random.default_rng(request.seed), normal_scores(COMMUNITIES)
    statistics = request.published.numbers("epple_romer_sieg", "Table 1").T
    values = request.published.numbers("epple_sieg", "Table 1")["es_1"].iloc[:5].to_dict()
    values |= request.published.numbers("epple_sieg", "Table 2")["es_3"].to_dict()
    values |= {
        "rho": values[RATIO] * values["sigma_alpha"],
        "beta": HOUSING_SHARE * np.exp((1 - values["nu"]) * values["mu_y"]),
    }
    population = described(correlated(scores, -0.5, generator), statistics["population"])
    crime = described(correlated(scores, -0.5, generator), statistics["crime"])
    goods = described(scores, statistics["spending"]) + values["gamma_crime"] * crime.mean()
    preferences, cutoffs = Preferences.of(values), Population.of(values).cutoffs(population / population.sum())
    rises = np.exp(sorting_index(values, cutoffs)) * preferences.power_gap(goods[:-1], goods[1:])
    prices = preferences.price_at(np.log(np.exp(preferences.log_q(1.0)) + np.cumsum(np.append(0, rises))))
    values["g1"] = goods[0]
    economy = Equilibrium(values, place_names("Town", COMMUNITIES), prices, goods, np.arange(COMMUNITIES), cutoffs)
    tables = observe(economy, "spending", {"crime": crime}, Noise(), generator)
    tables["communities"]["population"] = population.round()
    return Record(tables, {"values": values})
