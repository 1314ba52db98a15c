"""What the price index and housing demand need from the tables."""

from collections.abc import Iterator, Mapping

import pandas as pd

from tiebout.housing.settings import HousingSettings
from tiebout.tables.columns import Tables, at, number_problems
from tiebout.tables.formulas.regressors import formula_needs
from tiebout.tables.reading.codes import are_median_values


def price_source(tables: Mapping[str, pd.DataFrame]) -> str | None:
    """Where prices come from: "column", "hedonic" or "engel", in that order of preference. None if nowhere."""
    if "price" in tables["communities"]:
        return "column"
    if "sales" in tables:
        return "hedonic"
    return "engel" if "housing" in tables else None


def price_needs(settings: HousingSettings, tables: Tables) -> Iterator[str]:
    """Yield a message for each thing that prices or housing demand need, and the study lacks."""
    communities, source = tables["communities"], price_source(tables)
    if source is None:
        yield f"{at(communities)}: there are no prices. Add a price column, a sales table or a housing table."
    elif source == "hedonic" and settings.hedonic is None:
        origin, term = ("parts' values", "rooms") if are_median_values(tables["sales"]) else ("sales", "log(sqft)")
        yield f"key hedonic.formula: prices come from the {origin}, so add a formula, as in 'log(price) ~ {term}'."
    elif source == "hedonic" and settings.hedonic:
        yield from formula_needs(settings.hedonic.formula, tables["sales"])
    for column in settings.demand.instruments or []:
        yield from number_problems(communities, column)
