"""What a study needs from its tables: for its prices, and for each specification and scenario."""

from collections.abc import Iterator

from tiebout.housing.needs import price_needs
from tiebout.models.common.settings import Study
from tiebout.study.families import FAMILY_OF_MODEL
from tiebout.tables.columns import Tables


def model_needs(study: Study, tables: Tables) -> Iterator[str]:
    """A message for each thing that a specification or a scenario needs, and the tables lack."""
    for name, spec in study.specifications.items():
        yield from FAMILY_OF_MODEL[spec.model].needs.specification_needs(name, spec, tables)
    for name, scenario in study.scenarios.items():
        spec = study.specifications[scenario.valued_by]
        yield from FAMILY_OF_MODEL[spec.model].needs.scenario_needs(study.policy_name(name), scenario, spec, tables)


def study_needs(study: Study, tables: Tables) -> Iterator[str]:
    """A message for each thing that the prices or the models need, and the tables lack."""
    if study.has_prices:
        yield from price_needs(study, tables)
    yield from model_needs(study, tables)
