"""Real data for the 92 towns of Boston's metropolitan area of 1980, in dollars of 1979. Nothing is simulated."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from tiebout.sources.census_tracts import incomes_of, read_tracts
from tiebout.sources.common import Built, Request

# Their populations in 1980 have the mean, standard deviation and extremes of Epple, Romer and Sieg's Table 1.
TOWNS = [
    "Abington",
    "Acton",
    "Arlington",
    "Ashland",
    "Bedford",
    "Bellingham",
    "Belmont",
    "Beverly",
    "Boston",
    "Boxborough",
    "Boxford",
    "Braintree",
    "Brookline",
    "Burlington",
    "Cambridge",
    "Canton",
    "Carlisle",
    "Chelsea",
    "Cohasset",
    "Concord",
    "Danvers",
    "Dedham",
    "Dover",
    "Duxbury",
    "Everett",
    "Foxborough",
    "Framingham",
    "Franklin",
    "Hamilton",
    "Hanover",
    "Hanson",
    "Hingham",
    "Holbrook",
    "Holliston",
    "Hull",
    "Kingston",
    "Lexington",
    "Lincoln",
    "Lynn",
    "Lynnfield",
    "Malden",
    "Manchester-by-the-Sea",
    "Marblehead",
    "Marshfield",
    "Medfield",
    "Medford",
    "Medway",
    "Melrose",
    "Middleton",
    "Millis",
    "Milton",
    "Nahant",
    "Natick",
    "Needham",
    "Newton",
    "Norfolk",
    "North Reading",
    "Norwell",
    "Norwood",
    "Peabody",
    "Pembroke",
    "Quincy",
    "Randolph",
    "Reading",
    "Revere",
    "Rockland",
    "Salem",
    "Saugus",
    "Scituate",
    "Sharon",
    "Sherborn",
    "Somerville",
    "Stoneham",
    "Stoughton",
    "Sudbury",
    "Swampscott",
    "Topsfield",
    "Wakefield",
    "Walpole",
    "Waltham",
    "Watertown",
    "Wayland",
    "Wellesley",
    "Wenham",
    "Weston",
    "Westwood",
    "Weymouth",
    "Wilmington",
    "Winchester",
    "Winthrop",
    "Woburn",
    "Wrentham",
]
# The members of each academic regional district, by its code. Vocational districts are left out.
REGIONS = {
    600: ["Acton", "Boxborough"],
    640: ["Carlisle", "Concord"],
    655: ["Dover", "Sherborn"],
    675: ["Hamilton", "Wenham"],
    690: ["Norfolk", "Plainville", "Wrentham"],
    695: ["Lincoln", "Sudbury"],
    698: ["Essex", "Manchester-by-the-Sea"],
    705: ["Boxford", "Middleton", "Topsfield"],
    760: ["Halifax", "Kingston", "Plympton"],
    780: ["Hanson", "Whitman"],
}
SPELLINGS = dict.fromkeys(["Manchester", "Manchester By The Sea"], "Manchester-by-the-Sea")


class Period(NamedTuple):
    """A census and the nearest fiscal year, each with its consumer price index (CPI-U) over that of 1979."""

    year: int
    price_level: float
    fiscal_year: int
    fiscal_price_level: float
    regions: dict[int, list[str]]


PERIODS = [
    Period(1990, 1.708, 1994, 2.015, REGIONS | {760: [*REGIONS[760], "Pembroke"]}),  # which left in 2003
    Period(2018, 3.460, 2016, 3.283, REGIONS),
]


def build(request: Request) -> Built:
    files = request.files
    crosswalk = pd.read_csv(files["towns_of_tracts"]).dropna(subset="muni_name")
    town_of = crosswalk.set_index("ct10_id")["muni_name"].sort_index()
    workbook = pd.ExcelFile(files["school_spending"], engine="calamine")
    tables: dict[str, pd.DataFrame] = {}
    for period in PERIODS:
        year = period.year
        tracts = read_tracts(files[f"boston_tracts_{year}"], year).query("part.str.startswith('25')")
        # A tract of 1990 lies in the town of the tract of 2010 that has the nearest code.
        tracts = tracts.assign(community=town_of.reindex(tracts["FIPS"], method="nearest").to_numpy())
        tracts = tracts.rename(columns=lambda name, ending=f"_{year % 100}": _without(name, ending))
        towns = _towns(tracts, period.price_level)
        spending = _school_spending(workbook, period, tracts.groupby("community")["hh"].sum())
        towns = towns.assign(spending=spending / period.fiscal_price_level)
        if year == 2018:
            towns = towns.assign(crime=_crime(files), tax_rate=_tax_rates(files["tax_rates"], period.fiscal_year))
        tracts = tracts[tracts["community"].isin(TOWNS)]
        values = tracts["mhval"][tracts["mhval"] > 0] / period.price_level
        tables |= {
            f"towns_{year}": towns.loc[TOWNS].reset_index(),
            f"tracts_{year}": tracts[["community"]].assign(households=tracts["hh"]).reset_index(),
            f"incomes_{year}": incomes_of(tracts, year, period.price_level),
            f"values_{year}": values.rename("value").reset_index(),
        }
    return Built(tables=tables)


def _without(name: str, ending: str) -> str:
    """A column's name without its year, unless it is a bracket of income."""
    return name if name.startswith("I_") else name.removesuffix(ending)


def _towns(tracts: pd.DataFrame, price_level: float) -> pd.DataFrame:
    """The rows of the paper's Table 1 that tracts can give. The mean of their medians stands for a town's median."""
    totals = tracts.groupby("community")[["pop", "ohu", "rhu"]].sum()

    def mean(column: str, weights: str) -> pd.Series:
        known = tracts[tracts[column] > 0]
        sums = known[[weights]].assign(total=known[column] * known[weights]).groupby(known["community"]).sum()
        return sums["total"] / sums[weights] / price_level

    columns = {"population": totals["pop"], "renters": totals["rhu"] / (totals["ohu"] + totals["rhu"])}
    return pd.DataFrame(columns | {"median_value": mean("mhval", "ohu"), "gross_rent": mean("mrent", "rhu")})


def _school_spending(workbook: pd.ExcelFile, period: Period, households: pd.Series) -> pd.Series:
    """For each household: the town's own, and an equal share of its regional district's."""
    districts = workbook.parse("DataC70", header=3, usecols="A:K")
    spent = districts[districts["fy"] == period.fiscal_year].set_index("LEANumCode")["actualNSS"]
    codes = workbook.parse("Codes", header=2).dropna(subset="DistrictName")
    code_of = codes["leanumcode"].set_axis(codes["DistrictName"].str.strip().str.title()).rename(SPELLINGS)
    each = code_of[TOWNS].map(spent) / households[TOWNS]
    for district, members in period.regions.items():
        each[each.index.isin(members)] += spent[district] / households[members].sum()
    return each


def _crime(files: Mapping[str, Path]) -> pd.Series:
    """Violent and property crimes for 1,000 residents in 2018 or, where a town did not report, in 2019 or 2014."""
    rates = []
    for year, header in ((2018, 3), (2019, 3), (2014, 4)):
        table = pd.read_excel(files[f"offences_{year}"], header=header, engine="calamine")
        if "State" in table:  # it is named only in its first row
            table = table[table["State"].ffill().str.startswith("MASSACHUSETTS")]
        table = table.dropna(subset="Population")
        rate = 1000 * (table["Violent\ncrime"] + table["Property\ncrime"]) / table["Population"]
        rates.append(rate.set_axis(table["City"].str.rstrip("0123456789, ")))  # without the footnotes' marks
    return pd.concat(rates).groupby(level=0).first()


def _tax_rates(path: Path, fiscal_year: int) -> pd.Series:
    """On homes, as a share of their value."""
    rates = pd.read_csv(path).query("`Fiscal Year` == @fiscal_year")
    return rates.set_index("Municipality")["Residential"].rename(SPELLINGS) / 1000
