"""The tasks of majority rule. They are laid out as the vertical model's, whose first stage they share."""

from tiebout.engine.tasks import Source, Task
from tiebout.models.common import planning
from tiebout.models.common.planning import Estimation, Planner
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.plan import bootstrapped, valued
from tiebout.models.voting.settings import Voting

STAGES = "tiebout.models.voting.stages"


def estimation(planner: Planner, name: str, spec: Voting) -> Estimation:
    """The tasks of the shared first stage, the voting stage and its bootstrap."""
    return bootstrapped(planner, name, spec, f"{STAGES}.voting", f"{STAGES}.bootstrap")


def valuation(planner: Planner, name: str, scenario: Scenario, spec: Voting) -> Task:
    """The task that values a scenario with a new vote."""
    estimated = estimation(planner, scenario.valued_by, spec)
    return valued(planner, name, scenario, spec, estimated, f"{STAGES}.revote", "revote")


def sensitivity(planner: Planner, name: str, scenario: Scenario, spec: Voting) -> Task:
    """The task that fits again under other choices, and values the scenario under each."""
    inputs: dict[str, Source] = {
        "area": planner.area(spec.variant),
        "estimate": estimation(planner, scenario.valued_by, spec).fit,
    }
    return planner.refitted_sensitivity("voting", name, scenario, spec, inputs)


cross_check = planning.cross_check
