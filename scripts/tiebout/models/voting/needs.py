"""What majority rule needs from the tables."""

from collections.abc import Iterator
from typing import Any

from tiebout.housing.area import Area
from tiebout.housing.needs import price_source
from tiebout.inference.fit import Fit
from tiebout.models.common.needs import community_policy_needs
from tiebout.models.vertical import needs as vertical
from tiebout.models.voting.estimator import exact_price_warnings, fit_both_stages
from tiebout.models.voting.settings import Voting
from tiebout.tables.columns import NOT_NEGATIVE, Tables, number_problems
from tiebout.tables.results import Inputs
from tiebout.warnings import ResultWarning


def specification_needs(name: str, spec: Voting, tables: Tables) -> Iterator[str]:
    yield from vertical.specification_needs(name, spec, tables)
    yield from number_problems(tables["communities"], "spending", NOT_NEGATIVE)
    if spec.slope == "utility_taking":
        yield from number_problems(tables["communities"], "tax_rate", NOT_NEGATIVE)


def specification_warnings(spec: Voting, tables: Tables) -> list[ResultWarning]:
    return [*vertical.specification_warnings(spec, tables), *exact_price_warnings(spec, price_source(tables))]


def rehearse(spec: Voting, inputs: Inputs, area: Area) -> None:
    """Fit both stages with a short search, so that any refusal is raised before a full run."""
    fit_both_stages(area, spec, near=Fit())


def trial_keys(amenities: list[str], tables: Tables) -> dict[str, Any]:
    """The keys of a specification to try on these tables. With both conditions, no parameter need be fixed."""
    return {"amenities": amenities, "conditions": "both"}


scenario_needs = community_policy_needs
