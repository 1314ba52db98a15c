"""The tasks of majority rule. They are laid out as the vertical model's, whose first stage they share."""

from tiebout.models.planning import Estimation, Planner
from tiebout.models.settings import Scenario
from tiebout.models.vertical.plan import bootstrapped, valued
from tiebout.models.voting.settings import Voting
from tiebout.tasks import Task

STAGES = "tiebout.models.voting.stages"


def estimation(planner: Planner, name: str, spec: Voting) -> Estimation:
    return bootstrapped(planner, name, spec, f"{STAGES}.voting", f"{STAGES}.bootstrap")


def valuation(planner: Planner, name: str, scenario: Scenario, spec: Voting) -> Task:
    estimated = estimation(planner, scenario.specification, spec)
    return valued(planner, name, scenario, spec, estimated, f"{STAGES}.revote", "revote")
