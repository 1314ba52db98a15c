"""What a hedonic MWTP function needs from the sales."""

from collections.abc import Iterator
from typing import Any

from tiebout.errors import InputError, ModelError
from tiebout.housing.area import Area
from tiebout.models.common.needs import no_warnings, policy_needs
from tiebout.models.common.scenario import Scenario
from tiebout.models.mwtp.estimation.columns import prepared
from tiebout.models.mwtp.estimation.estimate import fit_mwtp
from tiebout.models.mwtp.estimation.gradient import fit_gradients, gradients_of
from tiebout.models.mwtp.settings import Mwtp, category_in
from tiebout.tables import limits
from tiebout.tables.columns import POSITIVE, YEAR, Tables, at, missing_problems, number_problems
from tiebout.tables.formulas.regressors import formula_needs
from tiebout.tables.results import Inputs


def specification_needs(name: str, spec: Mwtp, tables: Tables) -> Iterator[str]:
    if "sales" not in tables:
        yield "model mwtp needs a sales table, or parts that have a value column. Name its file under data."
        return
    try:
        sales, spec = prepared(tables, spec)
    except ModelError as error:
        yield f"key specifications.{name}: {error}"
        return
    cuts = spec.cuts
    compares_years = cuts.appreciation or cuts.rank_change or cuts.one_sale_a_year
    may_be_blank = [*cuts.ranges, "year_built"] if cuts.built_by_sale else list(cuts.ranges)
    problems = [
        problem
        for column in (*may_be_blank, *map(category_in, spec.buyers))
        for problem in number_problems(sales, column, blanks=True)
    ]
    problems += missing_problems(sales, *cuts.complete, blanks=True)
    if compares_years or cuts.built_by_sale:
        problems += number_problems(sales, "year", YEAR)
    if cuts.built_by_sale:
        problems += number_problems(sales, "year_built", YEAR, blanks=True)
    if compares_years or cuts.most_sales:
        problems += missing_problems(sales, "house")
    if cuts.deflator:
        problems += number_problems(sales, cuts.deflator, POSITIVE)
    yield from problems
    if problems:
        return
    # Rows that a cut removes need not be usable.
    sales = sales.dropna(subset=[*may_be_blank, *cuts.complete])
    for column in cuts.ranges:
        sales = sales[sales[column].between(*cuts.limits(column))]
    yield from missing_problems(sales, *dict.fromkeys(spec.identifiers()))
    if spec.market in sales and sales[spec.market].nunique() > limits.MARKETS:
        yield (
            f"{at(sales)}: '{spec.market}' makes over {limits.MARKETS} markets. Use a coarser column, such as the year."
        )
    for column in spec.amenity:
        yield from number_problems(sales, column)
    yield from formula_needs(spec.formula, sales)


def scenario_needs(name: str, scenario: Scenario, spec: Mwtp, tables: Tables) -> Iterator[str]:
    if "sales" in tables:
        sales, _ = prepared(tables, spec.shared_stage(), scenario)
        yield from policy_needs(name, scenario, sales, spec.market)


def rehearse(spec: Mwtp, inputs: Inputs, area: Area | None) -> None:
    """Fit both stages without standard errors, so that any refusal is raised before a full run."""
    sales, spec = prepared(inputs.tables, spec)
    fit_mwtp(sales, gradients_of(fit_gradients(sales, spec)), spec, with_errors=False)


def trial_keys(amenities: list[str], tables: Tables) -> dict[str, Any]:
    """The keys of a simple specification to try on these tables: one amenity of the sales, and no controls."""
    at_houses = [name for name in amenities if name in tables.get("sales", ())]
    if "sales" in tables and not at_houses:
        raise InputError("it needs an amenity that is a column of the sales table.")
    return {"amenity": at_houses[:1] or "amenity", "controls": "1"}


specification_warnings = no_warnings
