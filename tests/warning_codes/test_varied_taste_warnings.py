"""Warnings about the horizontal models and logit sorting. All data are simulated."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from warning_pairs import Pair, each

from helpers import area_of
from tiebout.models.common.scenario import Scenario
from tiebout.models.horizontal.estimation.common_tastes import CommonTastes
from tiebout.models.horizontal.estimation.partition import Partition
from tiebout.models.horizontal.estimation.summary import _cap_warnings, summarise
from tiebout.models.horizontal.simulate import random_market
from tiebout.models.logit.economy import Economy
from tiebout.models.logit.mean_utility import fit_logit
from tiebout.models.logit.sample import Sample
from tiebout.models.logit.simulate import logit_city
from tiebout.models.logit.tastes import fit_tastes
from tiebout.models.logit.welfare import Valuer, value_policy
from tiebout.preferences import Preferences
from tiebout.tables.policy import amenity_changes

DEMAND = {"nu": 0.66, "eta": -0.38, "beta": 11.97}
RHO = -0.013
LOW_CAPS, HIGH_CAPS = {"caps": {"school": 1e5}}, {"caps": {"school": 1e6}}
LOGIT = {"model": "logit", "types": ["tenure"]}


@cache
def market():
    return random_market(Preferences(rho=RHO, **DEMAND), 15, np.random.default_rng(1))[0]


def prepared(bad_town_price=None, **keys):
    """With a `bad_town_price`, one town has that price and less of every good than any other."""
    towns = market()["communities"].copy()
    if bad_town_price:
        towns.loc[3, ["school", "air", "true_xi", "price"]] = 0.1, 0.1, 0.01, bad_town_price
    spec = {"model": "horizontal", "xi": "true_xi", "fixed": DEMAND | {"rho": RHO}} | keys
    tables = market() | {"communities": towns}
    study, area = area_of(tables, amenities=["school", "air"], bads=[], specifications={"h": spec})
    spec = study.specifications["h"]
    return Partition(area.inputs, area.incomes, CommonTastes(area, spec, [], 0).estimate(), spec, 0)


def tastes(**keys):
    return prepared(**keys).tastes.warnings


def estimated_xi(observed):
    """If all three goods are observed, they explain every choice and xi has nothing to do."""
    return tastes(xi=None, amenities=observed, **HIGH_CAPS)


def doubled_caps(upper):
    return _cap_warnings(pd.DataFrame({"amenity": "air", "factor": [0.5, 1.0, 2.0], "upper": [60.0, 100.0, upper]}))


def bounds(**keys):
    partition = prepared(**keys)
    return summarise(partition, partition.run_all(40, 1)).warnings


@cache
def drawn():
    partition = prepared()
    return partition, partition.run_all(40, 1)


def chains(r_hat, share):
    """The chains of about this `share` of households have this R-hat, and the rest agree exactly."""
    partition, bins = drawn()
    position = bins.regions["households"].cumsum() / bins.regions["households"].sum()
    regions = bins.regions.assign(r_hat=np.where(position <= share, r_hat, 1.0))
    return summarise(partition, replace(bins, regions=regions)).warnings


@cache
def city():
    return logit_city(30, 30_000, np.random.default_rng(0)).tables


def logit_fit(noise=0.0, **keys):
    """The column wind is log price plus `noise` times a normal draw."""
    towns = city()["communities"]
    towns = towns.assign(wind=np.log(towns["price"]) + noise * np.random.default_rng(1).standard_normal(30))
    study, area = area_of(city() | {"communities": towns}, specifications={"s": LOGIT | keys})
    spec = study.specifications["s"]
    return area, fit_logit(area, fit_tastes(area, spec.shared_stage()), spec, ["smog"]), spec


def logit(**keys):
    return logit_fit(**keys)[1].warnings


def least_alpha(multiple):
    """Alpha is assumed at the value that leaves those who mind prices least with this `multiple` of it."""
    area, fit, spec = logit_fit()
    kinds = Sample.of(area, spec.shared_stage()).z
    shortfall = (kinds @ [fit.fit.values[f"{name}_x_log_price"] for name in kinds]).max()
    scenario = Scenario(specification="s", change={"smog": {"add": -0.2}})
    return value_policy(*logit_fit(fixed={"alpha": shortfall / (1 - multiple)}), scenario).warnings


WIND = {"instruments": {"price": ["wind"]}}
PAIRS = [
    Pair("no_subgroup", tastes, {"fixed": DEMAND}, {"fixed": DEMAND, "subgroup": "retired"}),
    Pair("xi_follows_price", estimated_xi, {"observed": ["school", "air"]}, {"observed": ["school", "air", "true_xi"]}),
    Pair("unexplained_communities", tastes, {"bad_town_price": 4.0}, {}),
    Pair("unexplained_households", bounds, {"bad_town_price": 4.0}, {}),
    Pair("capped", bounds, LOW_CAPS, HIGH_CAPS),
    Pair("follows_caps", doubled_caps, {"upper": 126}, {"upper": 124}),
    Pair("poor_mixing", chains, {"r_hat": 1.21, "share": 0.5}, {"r_hat": 1.19, "share": 0.5}),
    Pair("poor_mixing", chains, {"r_hat": 2, "share": 0.08}, {"r_hat": 2, "share": 0.05}),
    Pair("assumed_alpha", logit, {}, WIND | {"noise": 0.01}),
    Pair("weak_price_instruments", logit, WIND | {"noise": 1.0}, WIND | {"noise": 0.01}),
    Pair("no_money_value", least_alpha, {"multiple": -0.02}, {"multiple": 0.02}),
    Pair("small_alpha", least_alpha, {"multiple": 0.18}, {"multiple": 0.22}),
]


@each(PAIRS)
def test_it_fires(pair):
    assert pair.code in pair.codes(pair.fires)


@each(PAIRS)
def test_it_stays_quiet(pair):
    assert pair.code not in pair.codes(pair.quiet)


def test_those_with_no_money_value_are_counted_and_left_out_of_every_mean():
    area, fit, spec = logit_fit()
    kinds = Sample.of(area, spec.shared_stage()).z
    shortfalls = kinds @ [fit.fit.values[f"{name}_x_log_price"] for name in kinds]
    area, fit, spec = logit_fit(fixed={"alpha": 0.5 * shortfalls.max()})
    scenario = Scenario(specification="s", change={"smog": {"add": -0.2}})
    value, counts = value_policy(area, fit, spec, scenario), Sample.of(area, spec.shared_stage()).counts.toarray()
    share = counts[shortfalls >= 0.5 * shortfalls.max()].sum() / counts.sum()
    text = next(item.text for item in value.warnings if item.code == "no_money_value")
    assert float(text.partition("%")[0]) == pytest.approx(100 * share, rel=0.1)
    economy = Economy.of(area, Sample.of(area, spec.shared_stage()), fit.fit.values, fit.delta)
    valuer = Valuer(economy, fit.fit.values, amenity_changes(area.communities, scenario.change))
    assert valuer.area_mean(fit.fit.values) == pytest.approx(value.mean.wtp)
