"""Real tracts of 1990 around Los Angeles, with the monitors of ozone and crime. Nothing is simulated."""

import pandas as pd

from tiebout.sources.california import city_crime, ozone_monitors
from tiebout.sources.census_tracts import income_columns, incomes_of, read_tracts, successors_means
from tiebout.sources.common import Built, Request
from tiebout.tables.locations.centres import DEGREES

COUNTIES = {37: "Los Angeles", 59: "Orange", 65: "Riverside", 71: "San Bernardino", 111: "Ventura"}
SCHOOLING = [f"total_25_col_{level}_90" for level in ("9th", "12th", "hs", "sc", "ad", "bd", "gd")]


def build(request: Request) -> Built:
    files = request.files
    shifted = [read_tracts(files[f"{name}_tracts_1990"], 1990) for name in ("riverside", "san_bernardino", "ventura")]
    tracts = pd.concat([read_tracts(files["los_angeles_tracts_1990"], 1990), *map(realigned, shifted)])
    tracts = tracts[tracts["county"].isin(COUNTIES)]  # the first file has San Diego too
    adults = tracts[SCHOOLING].sum(axis=1)
    places = successors_means(tracts.index, files["los_angeles_links"], files["california_tracts_2011"])
    parts = places[DEGREES].assign(
        households=tracts["hh_90"],
        group=tracts["county"].map(COUNTIES),
        no_diploma=tracts[SCHOOLING[:2]].sum(axis=1) / adults,
        graduates=tracts[SCHOOLING[-2:]].sum(axis=1) / adults,
    )
    ozone = ozone_monitors(files["ozone_monitors"], ozone=[1990, 1991], ozone_1995=[1994, 1995, 1996])
    cities = city_crime(files, 1989, 1991).groupby(DEGREES).mean()
    crime = (cities["violent_crime"] + cities["property_crime"]).rename("crime") / 10
    monitors = pd.concat([ozone, crime.reset_index()])
    return Built(tables={"tracts": parts.reset_index(), "incomes": incomes_of(tracts, 1990), "monitors": monitors})


def realigned(tracts: pd.DataFrame) -> pd.DataFrame:
    """Mend the three files in which each list of counts begins with its total, and so has lost its last entry."""
    tracts = tracts.copy()
    for columns in (income_columns(tracts, 1990), SCHOOLING):
        total, rest = tracts[columns[0]], tracts[columns[1:]]
        tracts[columns] = rest.assign(last=total - rest.sum(axis=1)).to_numpy()
    return tracts
