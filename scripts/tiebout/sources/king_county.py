"""King County, Washington: real sales of 2014-15, and the American Community Survey of 2022 by ZIP code."""

import pandas as pd

from tiebout.sources.common import Built, Request
from tiebout.tables.locations.exposure import kilometres_to

DOWNTOWN_SEATTLE = 47.6062, -122.3321
SALE_COLUMNS = [
    "price",
    "bedrooms",
    "bathrooms",
    "sqft_living",
    "sqft_lot",
    "floors",
    "waterfront",
    "view",
    "condition",
    "grade",
]


def build(request: Request) -> Built:
    """The communities (ZIP codes), incomes and sales tables, from the retrieved files. Nothing is simulated."""
    raw = pd.read_parquet(request.files["king_county_sales"])
    dates = pd.to_datetime(raw["date"])
    sales = raw[SALE_COLUMNS].assign(
        community=raw["zipcode"].astype(str),
        waterfront=raw["waterfront"].astype(int),
        year=dates.dt.year,
        age=dates.dt.year - raw["yr_built"],
        renovated=(raw["yr_renovated"] > 0).astype(int),
        latitude=raw["lat"],
        longitude=raw["long"],
    )
    sales["downtown_km"] = kilometres_to(sales, *DOWNTOWN_SEATTLE)
    census = pd.read_parquet(request.files["acs_2022_by_zip"])
    census = census[census["zip"].isin(sales["community"])].rename(columns={"zip": "community"})
    communities = pd.DataFrame(
        {
            "community": census["community"],
            "group": census["primary_city"].where(census["primary_city"] == "Seattle", "Rest of county"),
            "households": census["households"].astype(int),
            "graduates": 100 * census["pct_bachelors_or_higher"],
            "commute": census["mean_travel_time_to_work_minutes"],
            "owners": 100 * census["pct_owner_occupied"],
            "with_children": 100 * census["pct_with_children"],
        }
    )
    return Built(tables={"communities": communities, "incomes": income_points(census), "sales": sales})


def income_points(census: pd.DataFrame) -> pd.DataFrame:
    """Three quantiles of each ZIP code's income: the share under $25,000, the median and the share under $200,000."""
    points = [
        (census["pct_under_25k"], 25_000),
        (0.5, census["median_household_income"].astype(float)),
        (1 - census["pct_over_200k"], 200_000),
    ]
    return pd.concat([census[["community"]].assign(quantile=level, income=income) for level, income in points])
