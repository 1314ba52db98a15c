"""What the vertical model needs from the tables."""

from collections.abc import Iterator

from tiebout.models.needs import community_needs, community_policy_needs, plainest_keys
from tiebout.models.vertical.settings import Vertical
from tiebout.tables.columns import Tables


def specification_needs(name: str, spec: Vertical, tables: Tables) -> Iterator[str]:
    return community_needs(name, spec, spec.columns(), tables)


scenario_needs = community_policy_needs
trial_keys = plainest_keys
