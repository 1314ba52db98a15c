"""Simulate cities for the designs. In each, a cross-section is misled by something that goes with the amenity."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.models.common.draws import place_names
from tiebout.models.common.monte_carlo import SampleStudy
from tiebout.models.common.simulated_city import smooth_field
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import Tables

SLOPE = 0.03
ZONES_A_SIDE, ZONE_METRES = 8, 1500.0
METRES_A_DEGREE = 111_000.0  # near enough, at the equator
PLACES, YEARS = 120, 8


class Simulated(NamedTuple):
    """The tables, and the true mean effect of one more unit on log price, over the houses that it is measured on."""

    tables: Tables
    slope: float


def zoned_city(
    generator: np.random.Generator, count: int = 20_000, *, better_houses: float = 0.0, steep_drift: float = 0.0
) -> Simulated:
    """64 square zones whose score goes with a smooth omitted amenity.

    Two flaws break the design. With `better_houses`, higher scores bring larger houses, and unseen quality with them.
    With `steep_drift`, the neighbourhood's character changes within about 150 m of a border, and not evenly.
    """
    import shapely

    side = ZONES_A_SIDE
    cells = np.array([(x, y) for x in range(side) for y in range(side)])
    spots = generator.random((count, 2)) * side
    zone = spots.astype(int) @ [side, 1]
    omitted = smooth_field(np.vstack([cells + 0.5, spots]) / side, generator)
    score = 0.7 * omitted[: len(cells)] + 0.7 * generator.standard_normal(len(cells))

    # The score of the zone across the nearest edge, and the distance to that edge.
    inside = spots % 1
    to_edges = np.column_stack([inside, 1 - inside])
    across = (spots.astype(int) + np.array([[-1, 0], [0, -1], [1, 0], [0, 1]])[to_edges.argmin(axis=1)]).clip(
        0, side - 1
    )
    blend = (score[across @ [side, 1]] - score[zone]) * np.exp(-to_edges.min(axis=1) * ZONE_METRES / 150) / 2

    size = 0.3 * generator.standard_normal(count) + better_houses * score[zone]
    unseen = 0.15 * omitted[len(cells) :] + better_houses * score[zone] / 2 + steep_drift * (score[zone] + blend)
    log_price = 13 + SLOPE * score[zone] + 0.6 * size + unseen + 0.15 * generator.standard_normal(count)

    names, degrees = place_names("Zone", len(cells)), ZONE_METRES / METRES_A_DEGREE
    squares = shapely.box(*(cells * degrees).T, *((cells + 1) * degrees).T)
    sales = pd.DataFrame({"community": names[zone], "price": np.exp(log_price), "sqft": 1500 * np.exp(size)})
    tables = {
        "communities": pd.DataFrame({"community": names, "households": np.bincount(zone), "score": 10 + score}),
        "sales": sales.assign(longitude=spots[:, 0] * degrees, latitude=spots[:, 1] * degrees),
        "shapes": pd.DataFrame({"community": names, "shape": shapely.to_wkb(squares)}),
    }
    return Simulated(tables, SLOPE)


def staggered_city(generator: np.random.Generator, houses: int = 6000, *, earlier_trend: float = 0.0) -> Simulated:
    """Repeat sales, where a station opens in expensive tracts at different dates, and its effect grows over the years.

    With an `earlier_trend`, prices in those tracts rise faster all along, which breaks the design.
    """
    level = generator.normal(0, 0.3, PLACES)
    gets_one = level + generator.normal(0, 0.2, PLACES) > -0.15
    opening = np.where(gets_one, generator.choice([2, 4, 6], PLACES), np.inf)
    house = np.repeat(np.arange(houses), 3)
    year = generator.random((houses, YEARS)).argsort(axis=1)[:, :3].ravel()
    tract = house % PLACES
    since = year - opening[tract]
    effect = np.where(since >= 0, 0.04 + 0.02 * since.clip(0), 0) * generator.lognormal(0, 0.3, houses)[house]

    shocks = generator.normal(0, 0.02, (PLACES, YEARS))[tract, year] + generator.normal(0, 0.08, len(house))
    trend = (0.03 + earlier_trend * gets_one[tract]) * year
    log_price = 13 + level[tract] + generator.normal(0, 0.3, houses)[house] + trend + effect + shocks
    sales = pd.DataFrame({"house": house.astype(str), "tract": tract.astype(str), "year": 2010 + year})
    was_seen_before = np.bincount(house, since < 0)[house] > 0
    truth = effect[(since >= 0) & was_seen_before].mean()
    return Simulated({"sales": sales.assign(price=np.exp(log_price), station=1.0 * (since >= 0))}, float(truth))


def ringed_city(
    generator: np.random.Generator, sites: int = 40, *, effect: float = 0.04, walk: float = 0.0, sales_a_site: int = 400
) -> Simulated:
    """Stations open on any day of 2013 to 2016. Within 800 m, each has its own `effect`, which grows with the years.

    Every site has its own trend, and each of its rings its own shock in each year. With a `walk`, shocks of that size
    also last. Houses near a site are always cheaper.
    """
    opened = generator.uniform(3, 7, sites)
    site, time = generator.integers(sites, size=sites * sales_a_site), generator.uniform(0, 10, sites * sales_a_site)
    metres, angle = 2000 * np.sqrt(generator.random(len(site))), generator.uniform(0, 2 * np.pi, len(site))
    is_near, year = metres <= 800, time.astype(int)
    gain = effect * generator.lognormal(0, 0.3, sites)[site] * (1 + 0.25 * (time - opened[site]))
    is_exposed = is_near & (np.floor(365 * time) >= np.floor(365 * opened[site]))
    shocks = generator.normal(0, 0.015, (sites, 2, 10)) + generator.normal(0, walk, (sites, 2, 10)).cumsum(axis=2)
    size = generator.normal(0, 0.3, len(site))
    local = generator.normal(0, 0.3, sites)[site] + generator.normal(0.03, 0.02, sites)[site] * year - 0.1 * is_near
    log_price = 13 + local + shocks[site, 1 * is_near, year] + 0.6 * size + gain * is_exposed

    def dates(years: Array) -> pd.DatetimeIndex:
        return pd.Timestamp("2010-01-01") + pd.to_timedelta(np.floor(365 * years), "D")

    east, north = np.divmod(np.arange(sites), 8)
    stations = pd.DataFrame(
        {
            "site": place_names("Station", sites),
            "start": dates(opened),
            "longitude": 0.05 * east,
            "latitude": 0.05 * north,
        }
    )
    sales = pd.DataFrame({"date": dates(time), "sqft": 1500 * np.exp(size)}).assign(
        price=np.exp(log_price + generator.normal(0, 0.06, len(site))),
        longitude=0.05 * east[site] + metres * np.cos(angle) / 111_320,
        latitude=0.05 * north[site] + metres * np.sin(angle) / 110_574,
    )
    return Simulated({"sales": sales, "sites": stations}, float(gain[is_exposed].mean()))


def regulated_counties(generator: np.random.Generator, count: int = 1000, *, strength: float = 1.0) -> Simulated:
    """Counties at two dates. Booms raise both smog and prices, and a rule cuts smog in some counties by `strength`."""
    boom, level, noise = generator.standard_normal((3, count))
    regulated = generator.random(count) < 0.3
    before = 10 + level
    after = before + 0.5 * boom - strength * regulated + 0.3 * noise
    first_price = 12 + 0.1 * level + generator.normal(0, 0.2, count)
    growth = 0.2 + 0.04 * boom + generator.normal(0, 0.03, count)
    smog = np.append(before, after)
    sales = pd.DataFrame({"house": np.tile(np.arange(count).astype(str), 2), "year": np.repeat([1970, 1980], count)})
    price = np.exp(np.append(first_price, first_price + growth) - SLOPE * smog)
    return Simulated({"sales": sales.assign(price=price, smog=smog, regulated=np.append(0 * boom, regulated))}, -SLOPE)


def sample_study(generator: np.random.Generator) -> SampleStudy:
    keys = {
        "bads": ["smog"],
        "specifications": {"changes": {"model": "panel", "amenity": "smog", "instruments": {"smog": ["regulated"]}}},
        "scenarios": {"better": {"specification": "changes", "change": {"smog": {"add": -1}}}},
    }
    return SampleStudy(regulated_counties(generator, 4000).tables, keys, {"slope_smog": -SLOPE})
