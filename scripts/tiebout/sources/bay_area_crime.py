"""A simulated stand-in for house sales, buyers and violent crime around San Francisco in 1994-2000."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tiebout.models.common.draws import lognormal, place_names
from tiebout.models.mwtp.simulate import chosen_amenity
from tiebout.numerics.arrays import Array
from tiebout.sources.common import Built, Generating, Request

PAPER = "bishop_timmins"
SALES = 403_036
BUYERS = 262_498  # the sales whose buyer's attributes are known
TRACTS = 830
ANNUAL_RATE = 0.05  # a year's cost of a house, as a share of its price
RACES = ["asian", "black", "hispanic"]
# Invented: the spread of tract effects, of the price's error, and of a year's change in crime.
TRACT_SPREAD, ERROR_SPREAD, CHANGE_SPREAD = 0.3, 0.2, 50.0
CITIES = 80
BUYERS_OF_1999 = 49_438
SHARE_FALLING = 29_953 / BUYERS_OF_1999  # of buyers, for whom crime falls in the next year


def build(request: Request) -> Built:
    """Sales whose buyers choose crime as the paper's model says, at the likelihood estimates of its Table 8.

    Tables 4, 5 and 6 give the houses, the buyers and each year's hedonic coefficients.
    """
    generator = np.random.default_rng(request.seed)
    houses, people, hedonic = (request.published.numbers(PAPER, f"Table {table}") for table in (4, 5, 6))
    truth = request.published.numbers(PAPER, "Table 8")["likelihood"]
    buyers_of_other_year = (BUYERS - BUYERS_OF_1999) / (len(hedonic) - 1)
    shares = np.where(hedonic.index == "1999", BUYERS_OF_1999, buyers_of_other_year) / BUYERS
    year = generator.choice(len(hedonic), SALES, p=shares)
    tract = generator.integers(0, TRACTS, SALES)
    controls = hedonic.columns.drop("violent_crime")
    sales = pd.DataFrame(
        {name: lognormal(generator.standard_normal(SALES), *houses.loc[name]).round() for name in controls}
    )
    buyers = _buyers(people, generator)

    # A house's price is base * exp(coefficient * crime), so `base` is what it would cost with no crime.
    coefficient = hedonic["violent_crime"].to_numpy()[year]
    log_quality = ((sales - sales.mean()) * hedonic[controls].to_numpy()[year]).sum(axis=1).to_numpy()
    log_quality = log_quality + TRACT_SPREAD * generator.standard_normal(TRACTS)[tract]
    mean_price = houses.loc["price", "mean"]
    mean_crime = houses.loc["violent_crime", "mean"]
    base = mean_price * np.exp(log_quality - coefficient * mean_crime) / np.exp(log_quality).mean()

    mean_taste = truth[[f"intercept_{label}" for label in hedonic.index]].to_numpy()[year]
    mean_taste += buyers.to_numpy() @ truth[[f"buyer_{name}" for name in buyers]].to_numpy()
    crime = _chosen_crime(mean_taste, coefficient, base, truth, generator)
    price = base * np.exp(coefficient * crime + ERROR_SPREAD * generator.standard_normal(SALES))
    change = CHANGE_SPREAD * (generator.standard_normal(SALES) - ndtri(SHARE_FALLING))
    sales = sales.assign(
        community=place_names("Tract", TRACTS)[tract],
        year=hedonic.index.astype(int)[year],
        price=price.round(),
        violent_crime=crime,
        violent_crime_next=(crime + change).clip(0),
    )
    tables = {"sales": sales.join(buyers.iloc[:BUYERS]), "monitors": _cities(generator)}
    return Built(tables=tables, generating=Generating(values=truth.to_dict()))


def _buyers(people: pd.DataFrame, generator: np.random.Generator) -> pd.DataFrame:
    """Each sale's buyer: dummies for race, and a lognormal income, with the moments in `people`."""
    shares = people["mean"][RACES]
    race = generator.multinomial(1, [*shares, 1 - shares.sum()], SALES)[:, : len(RACES)]
    income = lognormal(generator.standard_normal(SALES), *people.loc["income"]).round(1)
    return pd.DataFrame(race, columns=RACES).assign(income=income)


def _chosen_crime(
    mean_taste: Array, coefficient: Array, base: Array, truth: pd.Series, generator: np.random.Generator
) -> Array:
    """The crime at which each buyer's MWTP equals its implicit price.

    Tastes are normal about `mean_taste`, and truncated where the choice would reach zero.
    """
    implicit_price_at_zero = ANNUAL_RATE * coefficient * base
    above_zero = ndtr((mean_taste - implicit_price_at_zero) / truth["sigma"])
    taste = mean_taste - truth["sigma"] * ndtri(above_zero * generator.random(SALES))

    def mwtp_less_price(crime: Array) -> Array:
        return taste + truth["slope"] * crime - implicit_price_at_zero * np.exp(coefficient * crime)

    return chosen_amenity(mwtp_less_price, SALES, 0, 5000)


def _cities(generator: np.random.Generator) -> pd.DataFrame:
    """Only for the map: a ring around an invented bay, where the equator meets the prime meridian."""
    angle = generator.uniform(0, 2 * np.pi, CITIES)
    radius = generator.uniform(0.2, 0.5, CITIES)
    return pd.DataFrame({"longitude": radius * np.cos(angle), "latitude": radius * np.sin(angle)})
