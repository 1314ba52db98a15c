"""What the vertical model needs from the tables."""

from collections.abc import Iterator

from tiebout.housing.area import Area
from tiebout.inference.fit import Fit
from tiebout.models.common.needs import community_needs, community_policy_needs, control_needs, plainest_keys
from tiebout.models.vertical.estimation.index import origin_warnings
from tiebout.models.vertical.settings import Joint, TwoStage, Vertical
from tiebout.tables.columns import Tables
from tiebout.tables.results import Inputs
from tiebout.warnings import ResultWarning


def specification_needs(name: str, spec: Vertical, tables: Tables) -> Iterator[str]:
    problems = list(community_needs(name, spec, spec.numeric_columns(), tables))
    yield from problems or control_needs(name, spec.amenities, spec.controls, tables["communities"])


def specification_warnings(spec: Vertical, tables: Tables) -> list[ResultWarning]:
    """The warnings that can be given from the tables alone, before anything is estimated."""
    return origin_warnings(spec, tables["communities"], ["fit"])


def rehearse(spec: TwoStage | Joint, inputs: Inputs, area: Area) -> None:
    """Run one quick search and discard it, so that whatever would stop the estimator is raised early."""
    # Imported here, because it loads the compiled code.
    from tiebout.models.vertical.estimation.bootstrap import fit_vertical

    fit_vertical(area, spec, near=Fit())


scenario_needs = community_policy_needs
trial_keys = plainest_keys
