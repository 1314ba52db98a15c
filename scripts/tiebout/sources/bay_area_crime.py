"""A simulated stand-in for house sales, buyers and violent crime around San Francisco in 1994-2000."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tiebout.models.common.draws import lognormal, place_names
from tiebout.models.mwtp.simulate import chosen_amenity
from tiebout.sources.common import Built, Generating, Request

PAPER = "bishop_timmins"
SALES, BUYERS, TRACTS, ANNUAL_RATE = 403_036, 262_498, 830, 0.05
RACES = ["asian", "black", "hispanic"]
# Invented: the spread of tract effects, of the price's error, and of a year's change in crime.
TRACT_SPREAD, ERROR_SPREAD, CHANGE_SPREAD = 0.3, 0.2, 50.0
BUYERS_OF_1999, CITIES = 49_438, 80
SHARE_FALLING = 29_953 / BUYERS_OF_1999


def build(request: Request) -> Built:
    """Buyers choose crime as the paper's model says, with its normal tastes truncated where crime reaches zero."""
    generator = np.random.default_rng(request.seed)
    houses, people, hedonic = (request.published.numbers(PAPER, f"Table {table}") for table in (4, 5, 6))
    truth = request.published.numbers(PAPER, "Table 8")["likelihood"]
    shares = np.where(hedonic.index == "1999", BUYERS_OF_1999, (BUYERS - BUYERS_OF_1999) / (len(hedonic) - 1)) / BUYERS
    year, tract = generator.choice(len(hedonic), SALES, p=shares), generator.integers(0, TRACTS, SALES)
    controls = hedonic.columns.drop("violent_crime")
    sales = pd.DataFrame(
        {name: lognormal(generator.standard_normal(SALES), *houses.loc[name]).round() for name in controls}
    )
    race = generator.multinomial(1, [*people["mean"][RACES], 1 - people["mean"][RACES].sum()], SALES)[:, :3]
    buyers = pd.DataFrame(race, columns=RACES).assign(
        income=lognormal(generator.standard_normal(SALES), *people.loc["income"]).round(1)
    )

    coefficient = hedonic["violent_crime"].to_numpy()[year]
    house = ((sales - sales.mean()) * hedonic[controls].to_numpy()[year]).sum(axis=1).to_numpy()
    house = house + TRACT_SPREAD * generator.standard_normal(TRACTS)[tract]
    base = (
        houses.loc["price", "mean"]
        * np.exp(house - coefficient * houses.loc["violent_crime", "mean"])
        / np.exp(house).mean()
    )
    taste = truth[[f"intercept_{label}" for label in hedonic.index]].to_numpy()[year]
    taste += buyers.to_numpy() @ truth[[f"buyer_{name}" for name in buyers]].to_numpy()
    above_zero = ndtr((taste - ANNUAL_RATE * coefficient * base) / truth["sigma"])
    taste -= truth["sigma"] * ndtri(above_zero * generator.random(SALES))
    crime = chosen_amenity(
        lambda z: taste + truth["slope"] * z - ANNUAL_RATE * coefficient * base * np.exp(coefficient * z),
        SALES,
        0,
        5000,
    )
    sales = sales.assign(
        community=place_names("Tract", TRACTS)[tract],
        year=hedonic.index.astype(int)[year],
        price=(base * np.exp(coefficient * crime + ERROR_SPREAD * generator.standard_normal(SALES))).round(),
        violent_crime=crime,
        violent_crime_next=(crime + CHANGE_SPREAD * (generator.standard_normal(SALES) - ndtri(SHARE_FALLING))).clip(0),
    )
    tables = {"sales": sales.join(buyers.iloc[:BUYERS]), "monitors": _cities(generator)}
    return Built(tables=tables, generating=Generating(values=truth.to_dict()))


def _cities(generator: np.random.Generator) -> pd.DataFrame:
    """Only for the map: a ring around an invented bay, where the equator meets the prime meridian."""
    angle, radius = generator.uniform(0, 2 * np.pi, CITIES), generator.uniform(0.2, 0.5, CITIES)
    return pd.DataFrame({"longitude": radius * np.cos(angle), "latitude": radius * np.sin(angle)})
