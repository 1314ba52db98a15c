"""What the hedonic benchmark needs from the tables."""

from collections.abc import Iterator

from tiebout.housing.area import Area
from tiebout.models.common.needs import (
    community_needs,
    community_policy_needs,
    control_needs,
    no_warnings,
    plainest_keys,
)
from tiebout.models.hedonic.regression import plain_fit
from tiebout.models.hedonic.settings import HedonicBenchmark
from tiebout.tables.columns import Tables, at, missing_problems, number_problems
from tiebout.tables.results import Inputs


def specification_needs(name: str, spec: HedonicBenchmark, tables: Tables) -> Iterator[str]:
    communities = tables["communities"]
    problems = list(community_needs(name, spec, spec.amenities, tables))
    yield from problems or control_needs(name, spec.amenities, spec.controls, communities)
    for columns in spec.instruments.values():
        for column in columns:
            yield from number_problems(communities, column)
    if spec.cluster:
        yield from missing_problems(communities, spec.cluster)
        if spec.cluster in communities and communities[spec.cluster].nunique() < 2:
            yield f"{at(communities)}: '{spec.cluster}' has one value, so it gives '{name}' no clusters. Remove it."


def rehearse(spec: HedonicBenchmark, inputs: Inputs, area: Area | None) -> None:
    """Only instruments can be refused for a reason that the tables do not show."""
    if spec.instruments and area:
        plain_fit(area, spec)


scenario_needs = community_policy_needs
trial_keys = plainest_keys
specification_warnings = no_warnings
