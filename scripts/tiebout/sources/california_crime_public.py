"""A real sample of California's mortgages of 2014-17, with its cities' crime rates. Nothing is simulated."""

import pandas as pd

from tiebout.sources.california import city_crime, tracts_of_2010
from tiebout.sources.common import Built, Request
from tiebout.tables.locations.centres import DEGREES
from tiebout.tables.reading.r_files import read_r

FIRST, LAST = 2014, 2017
CALIFORNIA = 6
# How each column begins for a loan with which a household bought its own house.
PURCHASE = {
    "state_abbr": "CA",
    "action_taken": "Loan originated",
    "loan_purpose": "Home purchase",
    "lien_status": "Secured by a first lien",
    "owner_occupancy": "Owner",
    "property_type": "One-to-four",
}


def build(request: Request) -> Built:
    loans = read_r(request.files["mortgages"], "", None, []).dropna(subset=["census_tract_number", "county_code"])
    for column, beginning in PURCHASE.items():
        loans = loans[loans[column].astype(str).str.startswith(beginning)]
    tract_number = (100 * loans["census_tract_number"].astype(float)).round().astype(int)
    sales = _races(loans).assign(
        year=loans["as_of_year"].astype(int),
        price=1000 * loans["loan_amount_000s"].astype(float),
        income=loans["applicant_income_000s"].astype(float),
        tract=CALIFORNIA * 10**9 + loans["county_code"].astype(int) * 10**6 + tract_number,
    )
    sales = sales.merge(tracts_of_2010(request.files)[["tract", "county", *DEGREES]])

    cities = city_crime(request.files, FIRST, LAST)
    # The last year has no next, and its buyers are not valued.
    later = cities.assign(year=cities["year"] - 1).query("year >= @FIRST")
    following = pd.concat([later, cities.query("year == @LAST")])[[*DEGREES, "year", "violent_crime"]]
    monitors = cities.merge(following, "outer", [*DEGREES, "year"], suffixes=("", "_next"))
    return Built(tables={"sales": sales, "monitors": monitors})


def _races(loans: pd.DataFrame) -> pd.DataFrame:
    """The paper's dummies, which leave out whites. They are missing for a buyer who is in none of its four groups."""
    is_hispanic = loans["applicant_ethnicity"].astype(str) == "Hispanic or Latino"
    race = loans["applicant_race_1"].astype(str).mask(is_hispanic, "Hispanic")
    patterns = {"white": "^White", "asian": "^Asian|Pacific", "black": "^Black", "hispanic": "^Hispanic"}
    dummies = pd.DataFrame({name: race.str.contains(pattern) for name, pattern in patterns.items()})
    return dummies.astype(float).where(dummies.any(axis=1), axis=0).drop(columns="white")
