"""The hedonic benchmark's tasks, and what each reads."""

from tiebout.engine.tasks import Source, Task
from tiebout.models.common import planning
from tiebout.models.common.planning import Estimation, Planner
from tiebout.models.common.scenario import Scenario
from tiebout.models.hedonic.settings import HedonicBenchmark

STAGES = "tiebout.models.hedonic.stages"


def estimation(planner: Planner, name: str, spec: HedonicBenchmark) -> Estimation:
    """The task that runs specification `name`'s regression. It needs no bootstrap."""
    inputs = {"area": planner.area(spec.variant)}
    settings = {"spec": spec, "bads": planner.study.bads}
    return Estimation(planner.task(f"{STAGES}.hedonic", "hedonic", name, inputs=inputs, settings=settings))


def valuation(planner: Planner, name: str, scenario: Scenario, spec: HedonicBenchmark) -> Task:
    """The task that values scenario `name` from its specification's slopes."""
    inputs = {"area": planner.area(spec.variant), "estimate": estimation(planner, scenario.valued_by, spec).fit}
    return planner.task(f"{STAGES}.hedonic_wtp", "hedonic_wtp", name, inputs=inputs, settings={"scenario": scenario})


def sensitivity(planner: Planner, name: str, scenario: Scenario, spec: HedonicBenchmark) -> Task:
    """The task that values scenario `name` again under other choices."""
    inputs: dict[str, Source] = {"area": planner.area(spec.variant)}
    return planner.sensitivity("hedonic", name, scenario, spec, inputs)


cross_check = planning.cross_check
