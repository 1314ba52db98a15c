"""The homes that a slope is applied to, each with its value in one year's money and its level of the amenity."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tiebout.errors import InputError
from tiebout.housing.money import Restated, restated
from tiebout.housing.values import predicted_values
from tiebout.models.common.reach import households_by_community, standing_for_households
from tiebout.models.common.scenario import Scenario
from tiebout.models.designs.estimation.changes import Changes
from tiebout.models.designs.estimation.rings import Surroundings
from tiebout.models.designs.results import Borders
from tiebout.models.designs.settings import Boundary, Design, Given, Panel, Rings
from tiebout.numerics.arrays import Array
from tiebout.tables.column_names import is_named_as_place
from tiebout.tables.columns import Tables, row_weights
from tiebout.tables.formulas.guard import as_written, formula_columns, parse_terms, summands
from tiebout.tables.formulas.regressors import regressors
from tiebout.tables.formulas.sizes import without_large_categories
from tiebout.tables.geography.dwellings import unplaced_households
from tiebout.tables.locations.centres import DEGREES, has_coordinates
from tiebout.tables.locations.distances import in_metres, nearest_points
from tiebout.tables.reading.dates import PERIODS_A_YEAR
from tiebout.tables.reading.layout import matching_header
from tiebout.tables.results import Inputs

Spec = Boundary | Panel | Rings | Given


@dataclass(frozen=True)
class Homes:
    """Two tables of homes, each with a price and households: those that the area's mean is `averaged` over, and `all`.

    With dwellings, both are those. Otherwise they are sales, whose households are mere weights unless `is_counted`.
    `who` are the averaged in words, and `notes` say how prices were restated. `uncounted` households live in the area,
    but cannot be told to be reached or not.
    """

    averaged: pd.DataFrame
    all: pd.DataFrame
    is_counted: bool
    who: str
    year: float
    notes: list[str] = field(default_factory=list)
    uncounted: float = 0.0

    @classmethod
    def of(cls, inputs: Inputs, spec: Spec, scenario: Scenario, year: int | None, borders: Borders | None) -> "Homes":
        tables, notes = dict(inputs.tables), []
        money, used, everyone, who = Restated(np.empty(0), year or np.nan, ""), None, None, ""
        dwellings = tables.get("dwellings")
        is_valued = dwellings is not None and "value" in dwellings and dwellings["value"].notna().all()
        if "sales" in tables:
            money = _in_one_year(tables, spec, None if is_valued else year)
            used, everyone, who = _sales(inputs, spec, borders, money.prices)
            notes += [f"Earlier prices are restated {money.how}."] * bool(money.how and not is_valued)
        if dwellings is not None:
            homes = with_places_columns(_dwellings(dwellings, everyone, spec), tables, spec, scenario)
            if everyone is not None and isinstance(spec, Panel | Rings) and spec.amenity not in homes:
                homes[spec.amenity] = _levels_of_neighbours(homes, everyone, spec.amenity)
            is_local = any(change.around for change in scenario.changes())
            lost = dwellings["households"].sum() - homes["households"].sum() + is_local * unplaced_households(homes)
            return cls(homes, homes, True, "", year or money.year, notes, lost)
        assert used is not None and everyone is not None
        if any(change.around for change in scenario.changes()):
            used, who = everyone, ""
        averaged, whole = (
            with_places_columns(rows, tables, spec, scenario).assign(households=row_weights(rows))
            for rows in (used, everyone)
        )
        counted = standing_for_households(whole, whole["households"], tables)
        who = f"the buyers in the {len(used):,} sales {who}".strip()
        if counted is None:
            return cls(averaged, averaged, False, who, money.year, notes)
        known = households_by_community(tables)
        lost = 0 if known is None else max(known["households"].sum() - counted["households"].sum(), 0)
        return cls(averaged, counted, True, who, money.year, notes, round(lost))


def characteristics(spec: Spec, sales: pd.DataFrame) -> str:
    """The formula with only those terms that describe a home, and not its date or its place."""
    if isinstance(spec, Given) or not set(formula_columns(spec.formula)) <= set(sales):
        return "log(price) ~ 1"
    formula = without_large_categories(spec.formula, sales)[0]
    terms = [as_written(term, formula) for term in summands(parse_terms(formula)[0].body)]
    kept = [term for term in terms if not any(is_time_or_place(name, spec) for name in formula_columns(f"~ {term}"))]
    return f"log(price) ~ {' + '.join(kept) or 1}"


def is_time_or_place(column: str, spec: Design) -> bool:
    first, last = column.partition("_")[0], column.rpartition("_")[2]
    is_time = column in (*PERIODS_A_YEAR, "date", getattr(spec, "period", ""))
    return is_time or is_named_as_place(column) or (last in PERIODS_A_YEAR and is_named_as_place(first))


def _in_one_year(tables: Tables, spec: Spec, year: int | None) -> Restated:
    sales = tables["sales"]
    places = [
        name for name in (*getattr(spec, "effects", ()), "community") if name in sales and is_named_as_place(name)
    ]
    controls = regressors(characteristics(spec, sales), sales)[0]
    return restated(tables, year, getattr(spec, "period", "year"), places, controls)


def _sales(
    inputs: Inputs, spec: Spec, borders: Borders | None, prices: Array
) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    """Those that the design used, and those that stand for the area, whose amenity is at its latest level."""
    sales = inputs.tables["sales"].assign(price=prices)
    if isinstance(spec, Given):
        return sales, sales, ""
    if isinstance(spec, Boundary):
        assert borders
        return (
            sales[(borders.sales["distance"] <= spec.within).to_numpy()],
            sales,
            f"within {spec.within:g} m of a border",
        )
    if isinstance(spec, Rings):
        around = Surroundings.of(inputs, spec)
        changes, everyone = around.changes(spec), sales.assign(**{spec.amenity: around.is_exposed_at_last(spec)})
    else:
        changes = Changes.of(inputs.tables["sales"], spec)
        everyone = sales.loc[changes.sample.rows].assign(**{spec.amenity: changes.latest_levels()})
    return (
        sales.loc[changes.sample.rows].assign(**{spec.amenity: changes.sample.amenity}),
        everyone,
        "that the design uses",
    )


def _dwellings(dwellings: pd.DataFrame, sales: pd.DataFrame | None, spec: Spec) -> pd.DataFrame:
    prices = dwellings.get("value", pd.Series(np.nan, dwellings.index))
    homes = dwellings.assign(price=prices, is_predicted=prices.isna())
    if "owners" in homes:
        homes["owners"] /= homes["households"]
    if prices.isna().any():
        if sales is None:
            raise InputError(
                f"{prices.isna().sum():,} dwelling(s) have no value, and there are no sales to predict it from."
            )
        homes.loc[prices.isna(), "price"] = predicted_values(homes[prices.isna()], sales, characteristics(spec, sales))
    return homes


def with_places_columns(homes: pd.DataFrame, tables: Tables, spec: Spec, scenario: Scenario) -> pd.DataFrame:
    """With the amenities, new levels, groups and tax rates that only their communities have."""
    if "communities" not in tables or "community" not in homes:
        return homes
    places = tables["communities"].set_index("community")
    levels = [matching_header(change.column, places) for change in scenario.changes() if change.column]
    own = spec.valued_amenities() if isinstance(spec, Boundary | Given) else []
    homes = homes.drop(columns=own, errors="ignore") if isinstance(spec, Boundary) else homes
    names = [name for name in (*own, *levels, "group", "tax_rate") if name in places and name not in homes]
    needs_levels = any(change.add is None for change in scenario.changes()) and set(names) & {*own, *levels}
    known = homes[homes["community"].notna()] if needs_levels else homes
    borrowed = pd.DataFrame({name: known["community"].map(places[name]) for name in names}, known.index)
    return known.join(borrowed.fillna(borrowed.filter(["tax_rate"]).mean()))


def _levels_of_neighbours(homes: pd.DataFrame, sales: pd.DataFrame, amenity: str) -> pd.Series:
    """A dwelling has the amenity of the nearest sale, or else the mean of its community or of all."""
    found = pd.Series(np.nan, homes.index)
    if has_coordinates(homes) and has_coordinates(sales):
        sold, placed = sales.dropna(subset=DEGREES), homes[DEGREES].dropna()
        nearest = nearest_points(*(in_metres(*rows[DEGREES].to_numpy().T) for rows in (sold, placed)))[1]
        found[placed.index] = sold[amenity].to_numpy()[nearest]
    if "community" in homes and "community" in sales:
        found = found.fillna(homes["community"].map(sales.groupby("community")[amenity].mean()))
    return found.fillna(sales[amenity].mean())
