"""What a study's price index, specifications and scenarios need from its tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tiebout.arrays import collinear_columns
from tiebout.data import limits
from tiebout.data.columns import NOT_NEGATIVE, POSITIVE, at, known, numbers, present
from tiebout.data.formula import regressors
from tiebout.data.formula_guard import formula_columns
from tiebout.data.policy import amenity_changes
from tiebout.data.settings import DualMarket, Mwtp, Scenario, Study, Tastes, Vertical, Voting
from tiebout.data.suggestions import suggestion
from tiebout.errors import InputError, listing

Tables = dict[str, pd.DataFrame]
FEWEST_COMMUNITIES = 10
MISSING_CODES = (-99, -999, -9999, -99999)


def price_source(tables: Tables) -> str | None:
    if "price" in tables["communities"]:
        return "column"
    return "hedonic" if "sales" in tables else "engel" if "housing" in tables else None


def unmet_requirements(study: Study, tables: Tables, *, prices: bool = True) -> Iterator[str]:
    if study.has_prices and prices:
        yield from _prices(study, tables)
    for name, spec in study.specifications.items():
        yield from _mwtp(spec, tables["sales"]) if isinstance(spec, Mwtp) else _sorting(name, spec, tables)
        if isinstance(spec, Tastes):
            yield from _horizontal(name, spec, tables)
        if isinstance(spec, Voting):
            needed = ["spending", *["tax_rate"] * (spec.slope == "utility_taking")]
            yield from (
                problem for column in needed for problem in numbers(tables["communities"], column, NOT_NEGATIVE)
            )
        if isinstance(spec, DualMarket):
            yield from _labour_markets(tables)
    for name, scenario in study.scenarios.items():
        spec = study.specifications[scenario.specification]
        yield from _scenario(
            name, scenario, tables["sales" if isinstance(spec, Mwtp) else "communities"], getattr(spec, "market", None)
        )


def formula_needs(formula: str, sales: pd.DataFrame) -> Iterator[str]:
    columns = formula_columns(formula)
    problems = list(present(sales, *columns))
    # A column of numbers with one typing error would otherwise enter as thousands of categories.
    problems += [text for column, text in sales.attrs.get("mostly_numbers", {}).items() if column in columns]
    yield from problems
    if not problems:
        try:
            regressors(formula, sales)
        except InputError as error:
            yield from error.problems


def _prices(study: Study, tables: Tables) -> Iterator[str]:
    communities, source = tables["communities"], price_source(tables)
    if source is None:
        yield f"{at(communities)}: there are no prices. Add a price column, a sales table or a housing table."
    elif source == "hedonic" and study.hedonic is None:
        yield "key hedonic.formula: prices come from the sales, so add a formula, as in 'log(price) ~ log(sqft)'."
    elif source == "hedonic" and study.hedonic:
        yield from formula_needs(study.hedonic.formula, tables["sales"])
    for column in study.demand.instruments or []:
        yield from numbers(communities, column)


def _amenity(communities: pd.DataFrame, column: str) -> Iterator[str]:
    if problems := list(numbers(communities, column)):
        yield from problems
        return
    values = communities[column]
    if (coded := values.isin(MISSING_CODES)).any() and (values[~coded] >= 0).all():
        yield (
            f"{at(communities, coded, column)}: '{column}' is {values[coded].iloc[0]:g}, which looks like a code for a "
            "missing value. Fill it in, or leave the community out."
        )


def _sorting(name: str, spec: Vertical | Tastes, tables: Tables) -> Iterator[str]:
    communities = tables["communities"]
    columns = list(dict.fromkeys([*spec.amenities, *(getattr(spec, "exogenous", None) or [])]))
    problems = [problem for column in columns for problem in _amenity(communities, column)]
    yield from problems
    needed = FEWEST_COMMUNITIES + max(len(columns) - 2, 0)
    if len(communities) < needed:
        yield (
            f"{at(communities)}: {len(communities)} communities are too few for '{name}', which needs at least "
            f"{needed}. Use smaller areas or a larger region."
        )
    elif not problems:
        yield from independent_amenities(communities, spec.amenities)


def _horizontal(name: str, spec: Tastes, tables: Tables) -> Iterator[str]:
    communities = tables["communities"]
    if len(communities) > limits.HORIZONTAL_COMMUNITIES:
        yield f"{at(communities)}: '{name}' is limited to {limits.HORIZONTAL_COMMUNITIES:,} communities. Merge some."
    yield from numbers(communities, spec.xi, POSITIVE) if spec.xi else ()
    for amenity in spec.amenities:
        if (
            amenity not in spec.shift
            and not list(_amenity(communities, amenity))
            and (low := communities[amenity] <= 0).any()
        ):
            yield (
                f"{at(communities, low, amenity)}: '{amenity}' is not positive, and '{name}' needs every good to be. "
                f"Declare the transformation with shift: [{amenity}]."
            )
    if spec.subgroup:
        households = tables["households"]
        members = households["occupation"] == spec.subgroup
        if not members.any():
            yield (
                f"{at(households)}: no occupation is '{spec.subgroup}'. "
                f"{suggestion(spec.subgroup, households['occupation'].unique())}"
            )
        elif "workplace" in households and (working := members & households["workplace"].notna()).any():
            yield (
                f"{at(households, working)}: the subgroup for rho must have no workplace, so that its income is fixed."
            )


def _mwtp(spec: Mwtp, sales: pd.DataFrame) -> Iterator[str]:
    cuts = spec.cuts
    repeat = cuts.appreciation or cuts.rank_change or cuts.one_sale_a_year
    may_be_blank = [*cuts.ranges, *["year_built"] * cuts.built_by_sale]
    problems = [problem for column in (*may_be_blank, *spec.buyers) for problem in numbers(sales, column, blanks=True)]
    problems += present(sales, *cuts.complete, blanks=True)
    problems += numbers(sales, "year") if repeat or cuts.built_by_sale else ()
    problems += present(sales, "house") if repeat or cuts.most_sales else ()
    problems += numbers(sales, cuts.deflator, POSITIVE) if cuts.deflator else ()
    yield from problems
    if problems:
        return
    # Rows that a cut removes need not be usable.
    sales = sales.dropna(subset=[*may_be_blank, *cuts.complete])
    for column in cuts.ranges:
        sales = sales[sales[column].between(*cuts.limits(column))]
    yield from present(sales, *filter(None, [spec.market, spec.effects]))
    if spec.market in sales and sales[spec.market].nunique() > limits.MARKETS:
        yield (
            f"{at(sales)}: '{spec.market}' makes over {limits.MARKETS} markets. Use a coarser column, such as the year."
        )
    yield from (problem for column in spec.amenity for problem in numbers(sales, column))
    yield from formula_needs(f"log(price) ~ {spec.controls or 1}", sales)


def _labour_markets(tables: Tables) -> Iterator[str]:
    households, wages, commutes = (tables[name] for name in ("households", "wages", "commutes"))
    if problems := list(present(households, "workplace", blanks=True)):
        yield from problems
        return
    workers = households[households["workplace"].notna()]
    yield from known(commutes, "workplace", wages["workplace"].drop_duplicates(), at(wages))
    pairs = ["community", "workplace"]
    if (unlinked := ~pd.MultiIndex.from_frame(workers[pairs]).isin(pd.MultiIndex.from_frame(commutes[pairs]))).any():
        yield f"{at(workers, unlinked)}: {at(commutes)} has no commute from this community to this workplace. Add it."
    # A worker compares every location, so needs a wage and a commute at each.
    for table, key in ((wages, ["workplace"]), *[(commutes, pairs)] * ("occupation" in commutes)):
        wanted = commutes[key].drop_duplicates().merge(workers[["occupation"]].drop_duplicates(), how="cross")
        absent = wanted.merge(table[[*key, "occupation"]], how="left", indicator=True).query("_merge == 'left_only'")
        if len(absent):
            yield (
                f"{at(table)}: there is no row for "
                f"{listing(map(' / '.join, absent[[*key, 'occupation']].to_numpy()), 5)}. Add them."
            )


def independent_amenities(table: pd.DataFrame, amenities: list[str]) -> Iterator[str]:
    matrix = np.column_stack([np.ones(len(table)), table[amenities].to_numpy(float)])
    for position in collinear_columns(matrix):
        amenity = amenities[position - 1]
        cause = f"collinear with {listing(amenities[: position - 1])}" if table[amenity].nunique() > 1 else "constant"
        yield (
            f"{at(table, column=amenity)}: amenity '{amenity}' is {cause}, so its weight is not identified. Remove it."
        )


def _scenario(name: str, scenario: Scenario, table: pd.DataFrame, market: str | None) -> Iterator[str]:
    for amenity, change in (scenario.change | ({"_transfer": scenario.transfer} if scenario.transfer else {})).items():
        try:
            amenity_changes(table, {amenity: change}, market)
        except InputError as error:
            yield from (f"key scenarios.{name}, {amenity.lstrip('_')}: {problem}" for problem in error.problems)
