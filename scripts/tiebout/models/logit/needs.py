"""What logit sorting needs from the tables."""

from collections.abc import Iterator

from tiebout.housing.area import Area
from tiebout.models.common.needs import (
    community_needs,
    community_policy_needs,
    control_needs,
    no_warnings,
    plainest_keys,
)
from tiebout.models.logit.sample import Sample, typed_incomes
from tiebout.models.logit.settings import Logit
from tiebout.tables.columns import Tables, at, missing_problems, number_problems
from tiebout.tables.results import Inputs

MOST_CATEGORIES = 30


def specification_needs(name: str, spec: Logit, tables: Tables) -> Iterator[str]:
    communities, incomes = tables["communities"], typed_incomes(tables)
    problems = list(community_needs(name, spec, spec.amenities, tables))
    yield from problems or control_needs(name, spec.amenities, spec.controls, communities)
    for column in spec.price_instruments:
        yield from number_problems(communities, column)
    if "quantile" in incomes:
        yield f"{at(incomes)}: '{name}' counts households by income, so it needs brackets or households, not quantiles."
        return
    for column in spec.types:
        if column in incomes.select_dtypes("number"):
            yield from number_problems(incomes, column)
        elif column in incomes.attrs.get("mostly_numbers", {}):
            yield incomes.attrs["mostly_numbers"][column]
        else:
            yield from missing_problems(incomes, column)
            if column in incomes and incomes[column].nunique() > MOST_CATEGORIES:
                yield f"{at(incomes)}: the type '{column}' has over {MOST_CATEGORIES} categories. Merge some."


def rehearse(spec: Logit, inputs: Inputs, area: Area) -> None:
    """Gather the sample, which raises any error in the types."""
    Sample.of(area, spec.shared_stage())


scenario_needs = community_policy_needs
trial_keys = plainest_keys
specification_warnings = no_warnings
