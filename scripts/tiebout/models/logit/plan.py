"""Logit sorting's tasks, and what each reads."""

from tiebout.engine.tasks import Source, Task
from tiebout.models.common import planning
from tiebout.models.common.planning import Estimation, Planner
from tiebout.models.common.scenario import Scenario
from tiebout.models.logit.settings import Logit

STAGES = "tiebout.models.logit.stages"


def estimation(planner: Planner, name: str, spec: Logit) -> Estimation:
    """The likelihood, and then the regression of mean utility. Neither reads the anchor."""
    inputs: dict[str, Source] = {"area": planner.area(spec.variant)}
    owner, shared = planner.study.shared_stage_owner(name), {"choices": spec.shared_stage()}
    tastes = planner.task(f"{STAGES}.type_tastes", "type_tastes", owner, inputs=inputs, settings=shared)
    settings = {"spec": spec.model_copy(update={"anchor": None}), "bads": planner.study.bads}
    return Estimation(
        planner.task(f"{STAGES}.logit", "logit", name, inputs=inputs | {"tastes": tastes}, settings=settings)
    )


def valuation(planner: Planner, name: str, scenario: Scenario, spec: Logit) -> Task:
    """The task that values scenario `name`, before anyone moves and once markets clear."""
    inputs = {"area": planner.area(spec.variant), "estimate": estimation(planner, scenario.valued_by, spec).fit}
    settings = {"spec": spec, "scenario": scenario}
    return planner.task(f"{STAGES}.logit_wtp", "logit_wtp", name, inputs=inputs, settings=settings)


def sensitivity(planner: Planner, name: str, scenario: Scenario, spec: Logit) -> Task:
    """The task that values scenario `name` again under other choices."""
    return planner.sensitivity(
        "logit", name, scenario, spec, dict(estimation(planner, scenario.valued_by, spec).fit.inputs)
    )


cross_check = planning.cross_check
