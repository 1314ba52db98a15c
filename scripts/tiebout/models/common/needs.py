"""What several families need from the tables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.settings import CommunitySpecification, Specification
from tiebout.numerics.arrays import collinear_columns
from tiebout.tables.columns import Tables, at, missing_problems, number_problems
from tiebout.tables.formulas.guard import control_columns
from tiebout.tables.formulas.regressors import control_table
from tiebout.tables.policy import amenity_changes
from tiebout.warnings import ResultWarning

FEWEST_COMMUNITIES = 10
SPARE_COMMUNITIES = 8  # beyond one for each amenity and control term


def community_needs(name: str, spec: CommunitySpecification, columns: list[str], tables: Tables) -> Iterator[str]:
    """Yield what stops specification `name` from using the communities table: bad values, too few rows, collinearity.

    `columns` are the amenities, and any other numbers that the model uses.
    """
    communities = tables["communities"]
    problems = [problem for column in columns for problem in number_problems(communities, column)]
    yield from problems
    needed = FEWEST_COMMUNITIES + max(len(columns) - 2, 0)
    if len(communities) < needed:
        yield (
            f"{at(communities)}: {len(communities)} communities are too few for '{name}', which needs at least "
            f"{needed}. Use smaller areas or a larger region."
        )
    elif not problems:
        yield from _collinear_amenities(communities, spec.amenities)


def _collinear_amenities(table: pd.DataFrame, amenities: list[str]) -> Iterator[str]:
    """Yield a problem for each amenity that is constant, or follows from those listed before it."""
    matrix = np.column_stack([np.ones(len(table)), table[amenities].to_numpy(float)])
    for position in collinear_columns(matrix):
        amenity = amenities[position - 1]
        cause = f"collinear with {listing(amenities[: position - 1])}" if table[amenity].nunique() > 1 else "constant"
        yield (
            f"{at(table, column=amenity)}: amenity '{amenity}' is {cause}, so its weight is not identified. Remove it."
        )


def policy_needs(name: str, scenario: Scenario, table: pd.DataFrame, market: str | None = None) -> Iterator[str]:
    """Yield what stops scenario `name`'s changes, and its transfer, from being applied to `table`."""
    changes = dict(scenario.change)
    if scenario.transfer:
        changes["_transfer"] = scenario.transfer
    for amenity, change in changes.items():
        try:
            amenity_changes(table, {amenity: change}, market)
        except InputError as error:
            yield from (f"key scenarios.{name}, {amenity.lstrip('_')}: {problem}" for problem in error.problems)


def community_policy_needs(name: str, scenario: Scenario, spec: Specification, tables: Tables) -> Iterator[str]:
    """The `scenario_needs` of a model whose amenities are in the communities table."""
    return policy_needs(name, scenario, tables["communities"])


def plainest_keys(amenities: list[str], tables: Tables) -> dict[str, Any]:
    """The `trial_keys` of a model that needs to be told only its amenities."""
    return {"amenities": amenities}


def control_needs(name: str, amenities: list[str], controls: list[str], communities: pd.DataFrame) -> Iterator[str]:
    """Yield what is wrong with specification `name`'s controls. Its amenities must have passed `community_needs`."""
    columns = control_columns(controls)
    problems = list(missing_problems(communities, *columns))
    # A column of numbers with one typing error would otherwise enter as categories.
    problems += [text for column, text in communities.attrs.get("mostly_numbers", {}).items() if column in columns]
    if not problems:
        numeric = communities[list(dict.fromkeys(columns))].select_dtypes("number")
        problems = [problem for column in numeric for problem in number_problems(communities, column)]
    try:
        terms = pd.DataFrame() if problems else control_table(communities, controls)
    except InputError as error:
        problems = error.problems
    yield from problems
    if problems or terms.empty:
        return
    names = [*amenities, *terms]
    if len(communities) < len(names) + SPARE_COMMUNITIES:
        yield (
            f"{at(communities)}: {len(communities)} communities are too few for the {len(names)} amenities and control "
            f"terms of '{name}'. Use fewer controls, or coarser categories."
        )
        return
    matrix = np.column_stack([np.ones(len(terms)), communities[amenities].to_numpy(float), terms])
    redundant = [names[position - 1] for position in collinear_columns(matrix)]
    if redundant:
        yield (
            f"{at(communities)}: in '{name}', the control {listing(redundant)} is constant, or follows from the "
            "amenities and the other controls. Remove it."
        )


def no_warnings(spec: Specification, tables: Tables) -> list[ResultWarning]:
    """The `specification_warnings` of a model that has nothing to warn of before it is estimated."""
    return []
