"""The designs' tasks, and what each reads."""

from typing import Any

from tiebout.engine.tasks import Source, Task
from tiebout.models.common.planning import Estimation, Planner, for_headline
from tiebout.models.common.scenario import Scenario
from tiebout.models.designs.settings import Boundary, Design

STAGES = "tiebout.models.designs.stages"


def estimation(planner: Planner, name: str, spec: Design) -> Estimation:
    """The task that estimates specification `name`. A boundary design first finds its borders."""
    inputs: dict[str, Source] = {"inputs": planner.tables(spec.variant)}
    if isinstance(spec, Boundary):
        settings = {"leave_out": spec.leave_out}
        inputs["borders"] = planner.task(
            f"{STAGES}.borders", "borders", name, "", inputs=dict(inputs), settings=settings
        )
    keys = {"spec": spec, "bads": planner.study.bads}
    fit = planner.task(f"{STAGES}.{spec.model}", spec.model, name, inputs=inputs, settings=keys)
    function = f"tiebout.models.designs.refits.{spec.model}"
    refits = planner.task(function, "refits", name, inputs=inputs | {"estimate": fit}, settings={"spec": spec})
    return Estimation(fit, refits=refits)


def valuation(planner: Planner, name: str, scenario: Scenario, spec: Design) -> Task:
    """The task that values scenario `name` at the design's slope."""
    return planner.task(f"{STAGES}.{spec.model}_wtp", "design_wtp", name, **_parts(planner, scenario, spec))


def sensitivity(planner: Planner, name: str, scenario: Scenario, spec: Design) -> Task:
    """The task that values scenario `name` again under other choices."""
    function = f"tiebout.models.designs.sensitivity.{spec.model}_sensitivity"
    parts = _parts(planner, scenario, spec)
    parts["inputs"]["refits"] = estimation(planner, scenario.valued_by, spec).refits
    return planner.task(function, "sensitivity", name, **parts)


def cross_check(planner: Planner, name: str, scenario: Scenario, spec: Design) -> Task:
    """The task that brings any warnings about the inputs to scenario `name`'s verdict."""
    return planner.task(f"{STAGES}.cross_check", "cross_check", name, inputs={"inputs": planner.tables(spec.variant)})


def _parts(planner: Planner, scenario: Scenario, spec: Design) -> dict[str, Any]:
    fit = estimation(planner, scenario.valued_by, spec).fit
    settings = {"spec": spec, "scenario": for_headline(scenario), "cost": planner.study.user_cost}
    return {"inputs": {**fit.inputs, "estimate": fit}, "settings": settings}
