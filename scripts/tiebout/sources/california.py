"""California's ozone monitors, and its cities' crime rates, as tables of monitors."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from tiebout.tables.locations.centres import DEGREES
from tiebout.tables.reading.r_files import read_r

FEWEST_RESIDENTS = 5000  # an industrial enclave has few residents, and so a huge crime rate


def ozone_monitors(path: Path, **periods: Iterable[int]) -> pd.DataFrame:
    """A column for each period, with the mean of its years' readings in ppm, for the sites that have them all."""
    raw = pd.read_csv(path, encoding="latin-1").query("state == 'California'")
    means = {name: raw[[f"val{year}" for year in years]].mean(axis=1, skipna=False) for name, years in periods.items()}
    return raw[DEGREES].assign(**means).dropna()


def tracts_of_2010(files: Mapping[str, Path]) -> pd.DataFrame:
    """Each tract's residents, county, nearest city and coordinates."""
    tracts = pd.read_csv(files["california_tracts_2010"], usecols=[0, 1, 2, 4, 5, 6], compression="zip")
    tracts.columns = ["tract", "residents", "county", "city", *DEGREES]
    return tracts.assign(county=tracts["county"].str.strip(), city=tracts["city"].str.strip())


def city_crime(files: Mapping[str, Path], first: int, last: int) -> pd.DataFrame:
    """Violent and property crimes for 100,000 residents, by city and year, at each city's centre of population."""
    key = ["county", "city"]
    tracts = tracts_of_2010(files).query("residents > 0").set_index(key)
    residents = tracts["residents"]
    centres = tracts[DEGREES].mul(residents, axis=0).groupby(key).sum().div(residents.groupby(key).sum(), axis=0)

    crimes = read_r(files["california_crimes"], "", None, [])
    crimes = crimes.rename(columns={"Year": "year", "County": "county", "NCICCode": "city"})
    crimes = crimes.astype({"year": int, "county": str, "city": str})
    crimes = crimes[crimes["year"].between(first, last)].merge(pd.read_csv(files["california_populations"]))
    crimes = crimes.assign(county=crimes["county"].str.removesuffix(" County")).join(centres, on=key, how="inner")
    crimes = crimes[crimes.groupby(key)["TOTAL_POP"].transform("min") >= FEWEST_RESIDENTS]
    rates = 1e5 * crimes[["Violent_sum", "Property_sum"]].astype(float).div(crimes["TOTAL_POP"], axis=0)
    return crimes[[*DEGREES, "year"]].assign(violent_crime=rates["Violent_sum"], property_crime=rates["Property_sum"])
