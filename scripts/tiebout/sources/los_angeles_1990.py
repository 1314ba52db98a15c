"""A simulated stand-in for the 93 school districts of Southern California in 1990."""

import numpy as np
import pandas as pd

from tiebout.models.common.draws import correlated, matching_moments, normal_scores, place_names, spanning
from tiebout.models.vertical.economy.equilibrium import Equilibrium
from tiebout.models.vertical.economy.population import Population
from tiebout.models.vertical.simulate import Noise, observe
from tiebout.numerics.arrays import Array, Values
from tiebout.preferences import Preferences
from tiebout.sources.common import Built, Generating, Request
from tiebout.sources.houses import houses_providing
from tiebout.tables.joining.census_weights import reweighted
from tiebout.tables.locations.exposure import at_houses, community_means
from tiebout.tables.settings import Exposure

PAPER = "sieg_smith_banzhaf_walsh"
DISTRICTS = 93
PARTS = 11  # of the largest district, in the tables that split it
MONITORS = 45
RENT_PER_VALUE = 0.10  # the study's user_cost adds up to this
# Invented geography: each county's districts, and its distance east and north of the coast's middle, in degrees.
COUNTY_DISTRICTS = [42, 15, 15, 13, 8]
COUNTY_CENTRES = np.array([[0.35, 0.0], [0.45, -0.5], [1.2, -0.3], [1.2, 0.25], [0.0, 0.55]])
CLASSES = {"bedrooms": [0, 2, 3, 4, 5], "age": [0, 2, 6, 11, 21, 31, 41, 51]}
# From the paper's section 4.1: new houses are 15% of sales and 3% of the stock, and only "a fraction" is seen of the 20
# to 30% that have been held for over ten years. That fraction is invented, as is the link to bedrooms which makes the
# houses that are sold smaller, as its section 6 says they are.
NEW_HOUSE_ODDS = (15 / 85) / (3 / 97)
LONG_HELD = 0.25
LONG_HELD_SEEN = 0.2


def build(request: Request) -> Built:
    """The tables of a vertical equilibrium at the estimates in column 4 of the paper's Table 3.

    Its Tables 1 and 2 describe the counties and districts, and Table 4 gives the change in ozone. The tables whose
    names end in _103 split the largest district.
    """
    generator = np.random.default_rng(request.seed)
    counties, statistics = (request.published.numbers(PAPER, table).T for table in ("Table 1", "Table 2"))
    values = request.published.numbers(PAPER, "Table 3")["column_4"].dropna().to_dict()
    economy, county = _economy(values, statistics, counties, generator)
    centres = COUNTY_CENTRES[county] + 0.15 * generator.standard_normal((DISTRICTS, 2))
    sales, stock = _houses(economy, centres, counties.iloc[county], int(counties["sales"].sum()), generator)

    fall = request.published.numbers(PAPER, "Table 4")["change_ozone"].to_numpy()[1:6]
    monitors = _monitors(statistics["ozone"], fall, generator)
    weighted = reweighted(sales, stock, [])
    exposed = weighted.assign(ozone=at_houses(weighted, monitors, "ozone", Exposure()))
    ozone = community_means(exposed, "ozone")
    tables = observe(economy, "test_score", {"ozone": ozone[economy.names].to_numpy()}, Noise(), generator)
    scores = normal_scores(DISTRICTS)
    communities = tables["communities"].drop(columns=["price", "ozone"])
    communities = communities.assign(
        group=counties.index[county],
        crime=matching_moments(correlated(scores, -0.4, generator), statistics["crime"]),
        with_children=25 + 5 * generator.standard_normal(DISTRICTS),
    )
    tables = {"communities": communities, "incomes": tables["incomes"], "housing_stock": stock}
    tables = tables | _split_largest(tables, sales, generator) | {"monitors": monitors}
    return Built(tables=tables, generating=Generating(values=values))


def _economy(
    values: Values, statistics: pd.DataFrame, counties: pd.DataFrame, generator: np.random.Generator
) -> tuple[Equilibrium, Array]:
    """The equilibrium, and the index of each district's county, in order of price.

    Expensive districts are more often in expensive counties. The largest lies at the first county's median price.
    """
    county = np.repeat(np.arange(len(counties)), COUNTY_DISTRICTS)
    noisy_log_price = np.log(counties["price"].to_numpy())[county] + 0.25 * generator.standard_normal(DISTRICTS)
    county = county[np.argsort(noisy_log_price)]
    largest = np.flatnonzero(county == 0)[COUNTY_DISTRICTS[0] // 2]
    size = statistics["share"]
    shares = size["min"] + generator.lognormal(-5.3, 0.8, DISTRICTS)
    shares *= (1 - size["max"]) / (shares.sum() - shares[largest])
    shares[largest] = size["max"]
    prices = spanning(DISTRICTS, statistics["price"])
    return Equilibrium.observed(values, place_names("District", DISTRICTS), shares, prices), county


def _houses(
    economy: Equilibrium, centres: Array, means: pd.DataFrame, sold: int, generator: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Sales, in which newer and smaller houses are over-represented, and the Census's count of the stock."""
    shares = economy.shares()
    district = np.repeat(np.arange(DISTRICTS), np.round(6 * sold * shares).astype(int))
    levels = generator.random(len(district))
    incomes = np.exp(Population.of(economy.values).log_quantiles(economy.cutoffs, district, levels))
    housing = Preferences.of(economy.values).housing(economy.prices[district], incomes)
    houses = houses_providing(np.log(housing), district, means.iloc[district], generator)
    east, north = (centres[district] + 0.04 * generator.standard_normal((len(district), 2))).T
    price = np.round(economy.prices[district] * housing / RENT_PER_VALUE)
    houses = houses.assign(community=economy.names[district], price=price, latitude=north, longitude=east)
    stock = _census_counts(houses)

    staying = (houses["age"] > 10) * houses["bedrooms"] ** 2
    long_held = (LONG_HELD * staying / staying.mean()).clip(upper=1).to_numpy()
    odds = np.where(houses["age"] < 2, NEW_HOUSE_ODDS, 1) * (1 - (1 - LONG_HELD_SEEN) * long_held)
    is_sold = generator.random(len(houses)) < sold * odds / odds.sum()
    return houses[is_sold].reset_index(drop=True), stock


def _census_counts(houses: pd.DataFrame) -> pd.DataFrame:
    """The housing_stock table: each community's houses in each of the CLASSES."""
    counts = []
    for name, edges in CLASSES.items():
        lower = pd.cut(houses[name], [*edges, np.inf], right=False, labels=edges).rename("lower")
        count = houses.groupby(["community", lower], observed=False).size().reset_index(name="households")
        counts.append(count.astype({"lower": float}).assign(characteristic=name))
    return pd.concat(counts)


def _monitors(ozone: pd.Series, change: Array, generator: np.random.Generator) -> pd.DataFrame:
    """Readings of 1989-91, which are worse inland. The change by 1995 is the county's, give or take five points."""
    county = generator.choice(len(COUNTY_DISTRICTS), MONITORS, p=np.array(COUNTY_DISTRICTS) / DISTRICTS)
    east, north = (COUNTY_CENTRES[county] + 0.15 * generator.standard_normal((MONITORS, 2))).T
    level = matching_moments(correlated((east - east.mean()) / east.std(), 0.7, generator), ozone)
    later = level * (1 + change[county] + 0.05 * generator.standard_normal(MONITORS))
    sites = pd.DataFrame({"latitude": north, "longitude": east, "ozone_1995": later})
    return pd.concat(
        sites.assign(year=year, ozone=level * generator.lognormal(0, 0.04, MONITORS)) for year in (1989, 1990, 1991)
    )


def _split_largest(
    tables: dict[str, pd.DataFrame], sales: pd.DataFrame, generator: np.random.Generator
) -> dict[str, pd.DataFrame]:
    """The largest district as eleven parts that are alike in everything but their sample of sales."""
    communities = tables["communities"]
    largest = communities["community"][communities["households"].idxmax()]
    parts = np.array([f"{largest}-{part:02d}" for part in range(1, PARTS + 1)])
    split = {}
    for name, table in tables.items():
        whole = table[table["community"] == largest]
        if "households" in whole:
            whole = whole.assign(households=whole["households"] / PARTS)
        others = table[table["community"] != largest]
        split[f"{name}_103"] = pd.concat([others, *(whole.assign(community=part) for part in parts)])
    subdistrict = sales["community"].where(sales["community"] != largest, generator.choice(parts, len(sales)))
    return split | {"sales": sales.assign(subdistrict=subdistrict)}
