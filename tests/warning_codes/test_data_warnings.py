"""Warnings about the data, prices and housing demand. All data are simulated."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import shapely
from warning_pairs import Pair, each

from helpers import EXACT, area_of, load_tables, simulated, write_study
from tiebout.engine.records import Record
from tiebout.study.loading import load_study
from tiebout.tables.checks.plausibility import check_as_read
from tiebout.tables.geography.remainders import check_for_remainders
from tiebout.tables.geography.sale_places import check_sale_places
from tiebout.tables.settings import TableSettings

TOWNS = [f"Town {letter}" for letter in "ABCDEFGHIJ"]


def sales(copies=0, **first_row):
    """400 sales near Los Angeles, whose median price is about 300,000."""
    generator = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "house": np.arange(400),
            "community": np.resize(TOWNS, 400),
            "price": 300_000 * generator.lognormal(0, 0.2, 400),
            "latitude": generator.uniform(34, 34.2, 400),
            "longitude": generator.uniform(-118.4, -118, 400),
        }
    )
    for column, value in first_row.items():
        table.loc[0, column] = value
    notes = []
    check_as_read(TableSettings(data={}), {"sales": pd.concat([table, table[:copies]], ignore_index=True)}, notes)
    return notes


def read(tables, files=None, **keys):
    """The warnings from reading a study's files. `files` has further keys for some of them."""
    data = {name: {"file": f"{name}.csv"} | (files or {}).get(name, {}) for name in tables}
    with TemporaryDirectory() as folder:
        study = load_study(write_study(Path(folder), tables, data=data, **keys))
        return load_tables(study, Path(folder)).warnings


def study(bads=("smog",)):
    return read(simulated(count=12)[1], bads=list(bads))


def one_income_a_town(**keys):
    tables = simulated(count=12)[1]
    incomes = tables["incomes"].query("quantile == 0.5").drop(columns="quantile")
    return read(tables | {"incomes": incomes}, {"incomes": keys})


def tracts(share):
    """Each town has one tract, and the crosswalk puts this `share` of the tract in it."""
    tables = simulated(count=12)[1]
    towns = tables["communities"]
    parts = pd.DataFrame({"part": np.arange(101, 113), "households": 1000})
    crosswalk = parts[["part"]].assign(community=towns["community"], share=share)
    return read(tables | {"communities": towns.drop(columns="households"), "parts": parts, "crosswalk": crosswalk})


def place_named(name):
    notes = []
    check_for_remainders(pd.DataFrame({"community": ["Town A", name], "households": 900}), "crosswalk.csv", notes)
    return notes


def housing(tables, **keys):
    area = area_of(tables, tabulate=True, **keys)[1]
    return [*area.prices.warnings, *area.demand.warnings]


def without_prices(tables):
    return tables | {"communities": tables["communities"].drop(columns="price")}


def supplied(prices=True, rents=True):
    tables = simulated()[1]
    if not rents:
        del tables["housing"]
    return housing(tables if prices else without_prices(tables))


def price_index(sales_a_town):
    tables = simulated(count=12)[1]
    sold = tables["communities"][["community", "price"]].loc[np.repeat(range(12), sales_a_town)]
    sold["price"] *= 200_000 * np.random.default_rng(0).lognormal(0, 0.1, len(sold))
    return housing(
        without_prices(tables) | {"sales": sold.reset_index(drop=True)}, hedonic={"formula": "log(price) ~ 1"}
    )


def engel_curve(nu=0.4, first_quantile=0.5):
    """Rent rises with income at an elasticity of 0.55. Incomes are known only from one quartile to the other."""
    tables = simulated()[1]
    medians = tables["incomes"].query("quantile == 0.5").reset_index(drop=True)
    rents = medians[["community", "quantile"]].assign(rent=30 * medians["income"] ** 0.55)
    rents.loc[0, "quantile"] = first_quantile
    return housing(without_prices(tables) | {"housing": rents}, assumed={"nu": nu})


def rankings(reversed_towns):
    """Reversing m of 40 ranks leaves a rank correlation of 1 - 2 m (m^2 - 1) / (40 x 1599): 0.82 at 18, 0.79 at 19."""
    tables = simulated(noise=EXACT)[1]
    towns = tables["communities"].sort_values("price", ignore_index=True)
    prices = towns["price"].to_numpy()
    prices = np.append(prices[:reversed_towns][::-1], prices[reversed_towns:])
    return housing(tables | {"communities": towns.assign(price=prices)})


def rents(share):
    tables = simulated()[1]
    return housing(tables | {"housing": tables["housing"].assign(rent=share * tables["incomes"]["income"])})


def demand(eta):
    tables = simulated()[1]
    rows = tables["incomes"].merge(tables["communities"][["community", "price"]])
    rent = 4 * rows["price"] ** (1 + eta) * rows["income"] ** 0.75
    return housing(tables | {"housing": rows[["community", "quantile"]].assign(rent=rent)})


def stored(version):
    warning = {"code": "imprecise", "subject": "nu", "severity": "serious", "text": "It is loose."}
    warnings = [[warning["subject"], warning["text"]] if version == 1 else warning]
    with TemporaryDirectory() as folder:
        path = Path(folder, "result.json")
        path.write_text(json.dumps({"format_version": version, "tables": {}, "facts": {}, "warnings": warnings}))
        return Record.read(path).warnings


def houses(tracts):
    """House 1 is sold ten times, in so many tracts."""
    sold = pd.DataFrame({"house": ["1"] * 10, "tract": np.arange(10) % tracts, "price": 1e5 + np.arange(10)})
    notes = []
    check_as_read(TableSettings(data={}, identifiers=["house"]), {"sales": sold}, notes)
    return notes


def labelled(wrongly):
    """Of 200 sales that name Town A, some lie a kilometre east of it."""
    sold = pd.DataFrame({"community": "Town A", "latitude": 0.5, "longitude": 0.99 + 0.02 * (np.arange(200) < wrongly)})
    shapes, notes = pd.DataFrame({"community": ["Town A"], "shape": [shapely.box(0, 0, 1, 1).wkb]}), []
    check_sale_places({"sales": sold, "shapes": shapes}, notes)
    return notes


def brackets(times):
    tables = simulated(count=12)[1]
    towns = tables["communities"].assign(households=np.arange(1000, 13_000, 1000))
    halves = towns[["community"]].assign(households=towns["households"] / 2 * np.where(towns.index < 3, times, 1))
    incomes = pd.concat([halves.assign(lower=0, upper=5e4), halves.assign(lower=5e4)])
    return read(tables | {"communities": towns, "incomes": incomes})


PAIRS = [
    Pair("merged_codes", houses, {"tracts": 3}, {"tracts": 2}),
    Pair("misplaced_sales", labelled, {"wrongly": 4}, {"wrongly": 3}),
    Pair("wrong_totals", brackets, {"times": 1.25}, {"times": 1.15}),
    Pair("odd_values", sales, {"price": 2_700}, {"price": 3_300}),
    Pair("odd_values", sales, {"price": 33e6}, {"price": 27e6}),
    Pair("repeated_rows", sales, {"copies": 20}, {"copies": 2}),
    Pair("far_places", sales, {"latitude": 37.1}, {"latitude": 36.5}),  # 330 and 270 km from the middle
    Pair("households_lost", tracts, {"share": 0.45}, {"share": 0.55}),
    Pair("doubtful_join", place_named, {"name": "Balance"}, {"name": "Balance Rock"}),
    Pair("unknown_column", study, {"bads": ["smog", "crime"]}, {"bads": ["smog"]}),
    Pair("means_as_households", one_income_a_town, {}, {"means": True}),
    Pair("assumed_spread", one_income_a_town, {"means": True}, {"quantile": 0.5}),
    Pair("extrapolated_prices", engel_curve, {"first_quantile": 0.8}, {"first_quantile": 0.7}),
    Pair("few_sales", price_index, {"sales_a_town": 29}, {"sales_a_town": 30}),
    Pair("engel_prices", supplied, {"prices": False}, {"prices": True}),
    Pair("engel_reverses_rents", engel_curve, {"nu": 0.6}, {"nu": 0.5}),
    Pair("ranks_disagree", rankings, {"reversed_towns": 19}, {"reversed_towns": 18}),
    Pair("no_rents", supplied, {"rents": False}, {"rents": True}),
    Pair("rent_share", rents, {"share": 0.049}, {"share": 0.051}),
    Pair("rent_share", rents, {"share": 0.81}, {"share": 0.79}),
    Pair("wrong_sign", demand, {"eta": 0.05}, {"eta": -0.05}),
    Pair("unclassified", stored, {"version": 1}, {"version": 2}),
]


@each(PAIRS)
def test_it_fires(pair):
    assert pair.code in pair.codes(pair.fires)


@each(PAIRS)
def test_it_stays_quiet(pair):
    assert pair.code not in pair.codes(pair.quiet)
