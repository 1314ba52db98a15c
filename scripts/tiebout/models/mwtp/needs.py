"""What a hedonic MWTP function needs from the sales."""

from collections.abc import Iterator
from typing import Any

from tiebout.errors import InputError
from tiebout.housing.area import Area
from tiebout.models.common.needs import no_warnings, policy_needs
from tiebout.models.common.settings import Scenario
from tiebout.models.mwtp.estimation.estimate import fit_mwtp
from tiebout.models.mwtp.estimation.gradient import fit_gradients, gradients_of
from tiebout.models.mwtp.settings import Mwtp
from tiebout.tables import limits
from tiebout.tables.columns import POSITIVE, YEAR, Tables, at, numbers, present
from tiebout.tables.formula import formula_needs
from tiebout.tables.results import Inputs


def specification_needs(name: str, spec: Mwtp, tables: Tables) -> Iterator[str]:
    sales, cuts = tables["sales"], spec.cuts
    repeat = cuts.appreciation or cuts.rank_change or cuts.one_sale_a_year
    may_be_blank = [*cuts.ranges, "year_built"] if cuts.built_by_sale else list(cuts.ranges)
    problems = [problem for column in (*may_be_blank, *spec.buyers) for problem in numbers(sales, column, blanks=True)]
    problems += present(sales, *cuts.complete, blanks=True)
    problems += numbers(sales, "year", YEAR) if repeat or cuts.built_by_sale else ()
    problems += numbers(sales, "year_built", YEAR, blanks=True) if cuts.built_by_sale else ()
    problems += present(sales, "house") if repeat or cuts.most_sales else ()
    problems += numbers(sales, cuts.deflator, POSITIVE) if cuts.deflator else ()
    yield from problems
    if problems:
        return
    # Rows that a cut removes need not be usable.
    sales = sales.dropna(subset=[*may_be_blank, *cuts.complete])
    for column in cuts.ranges:
        sales = sales[sales[column].between(*cuts.limits(column))]
    yield from present(sales, *filter(None, dict.fromkeys([spec.market, spec.effects, spec.cluster])))
    if spec.market in sales and sales[spec.market].nunique() > limits.MARKETS:
        yield (
            f"{at(sales)}: '{spec.market}' makes over {limits.MARKETS} markets. Use a coarser column, such as the year."
        )
    yield from (problem for column in spec.amenity for problem in numbers(sales, column))
    yield from formula_needs(spec.formula, sales)


def scenario_needs(name: str, scenario: Scenario, spec: Mwtp, tables: Tables) -> Iterator[str]:
    return policy_needs(name, scenario, tables["sales"], spec.market)


def rehearse(spec: Mwtp, inputs: Inputs, area: Area | None) -> None:
    sales = inputs.tables["sales"]
    fit_mwtp(sales, gradients_of(fit_gradients(sales, spec)), spec, with_errors=False)


def trial_keys(amenities: list[str], tables: Tables) -> dict[str, Any]:
    at_houses = [name for name in amenities if name in tables.get("sales", ())]
    if "sales" in tables and not at_houses:
        raise InputError("it needs an amenity that is a column of the sales table.")
    return {"amenity": at_houses[:1] or "amenity", "controls": "1"}


specification_warnings = no_warnings
