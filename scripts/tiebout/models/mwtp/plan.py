"""The tasks of a hedonic MWTP function, and what each reads."""

from tiebout.engine.tasks import Source, Task
from tiebout.models.common.planning import Estimation, Planner, for_headline
from tiebout.models.common.scenario import Scenario
from tiebout.models.mwtp.settings import Mwtp

STAGES = "tiebout.models.mwtp.stages"


def estimation(planner: Planner, name: str, spec: Mwtp) -> Estimation:
    """The tasks of both stages. Specifications with the same first stage share its task."""
    inputs = {"inputs": planner.tables(spec.variant)}
    owner = planner.study.shared_stage_owner(name)
    shared = {"settings": spec.shared_stage()}
    gradients = planner.task(f"{STAGES}.hedonic_gradient", "gradient", owner, "", inputs=inputs, settings=shared)
    inputs = inputs | {"gradients": gradients}
    return Estimation(planner.task(f"{STAGES}.mwtp_function", "mwtp", name, inputs=inputs, settings={"spec": spec}))


def valuation(planner: Planner, name: str, scenario: Scenario, spec: Mwtp) -> Task:
    """The task that values a scenario from the fitted MWTP function."""
    fit = estimation(planner, scenario.valued_by, spec).fit
    inputs = {**fit.inputs, "estimate": fit}
    settings = {"spec": spec, "scenario": scenario}
    return planner.task(f"{STAGES}.wtp_function", "wtp_function", name, inputs=inputs, settings=settings)


def sensitivity(planner: Planner, name: str, scenario: Scenario, spec: Mwtp) -> Task:
    """The task that values a scenario again under other choices, from the same inputs as its valuation."""
    inputs: dict[str, Source] = dict(valuation(planner, name, scenario, spec).inputs)
    return planner.sensitivity("mwtp", name, scenario, spec, inputs)


def cross_check(planner: Planner, name: str, scenario: Scenario, spec: Mwtp) -> Task:
    """The task that checks scenario `name` against the sales' prices."""
    inputs = estimation(planner, scenario.valued_by, spec).fit.inputs
    settings = {"spec": spec, "scenario": for_headline(scenario)}
    function = "tiebout.models.mwtp.cross_check.cross_check"
    return planner.task(function, "cross_check", name, inputs=inputs, settings=settings)
