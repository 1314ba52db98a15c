"""The horizontal models' tasks, and what each reads."""

from tiebout.engine.tasks import Source, Task
from tiebout.models.common import planning
from tiebout.models.common.planning import Estimation, Planner
from tiebout.models.common.scenario import Scenario
from tiebout.models.horizontal.settings import DualMarket, Horizontal

STAGES = "tiebout.models.horizontal.stages"


def estimation(planner: Planner, name: str, spec: Horizontal | DualMarket) -> Estimation:
    """Plan the shared tastes, then a partition for each income bin, and then their summary."""
    study, area = planner.study, planner.area(spec.variant)
    tastes = planner.task(
        f"{STAGES}.common_tastes",
        "common_tastes",
        study.shared_stage_owner(name),
        inputs={"area": area},
        settings={"settings": spec.shared_stage(), "bads": study.bads, "seed": study.seed},
    )
    inputs: dict[str, Source] = {"inputs": area["inputs"], "incomes": area["incomes"], "tastes": tastes}
    settings = {"spec": spec, "seed": study.seed}
    draws = spec.draws or planner.scale.draws
    bins = [
        planner.task(
            f"{STAGES}.partition",
            "partition",
            name,
            f"/{number}",
            inputs=inputs,
            settings=settings | {"number": number, "draws": draws},
        )
        for number in range(spec.income_bins)
    ]
    fit = planner.task(
        f"{STAGES}.partition_summary", spec.model, name, inputs=inputs | {"bins": bins}, settings=settings
    )
    return Estimation(fit, gives_bounds=True)


def valuation(planner: Planner, name: str, scenario: Scenario, spec: Horizontal | DualMarket) -> Task:
    """Plan a scenario's bounds, which read the summary and all that it read."""
    fit = estimation(planner, scenario.valued_by, spec).fit
    inputs = {**fit.inputs, "estimate": fit}
    settings = {**fit.settings, "scenario": scenario}
    return planner.task(f"{STAGES}.wtp_bounds", "wtp_bounds", name, inputs=inputs, settings=settings)


def sensitivity(planner: Planner, name: str, scenario: Scenario, spec: Horizontal | DualMarket) -> Task:
    """Plan a scenario's sensitivity. It draws its own sample of regions, so it needs only the shared tastes."""
    inputs: dict[str, Source] = {
        "area": planner.area(spec.variant),
        "tastes": valuation(planner, name, scenario, spec).inputs["tastes"],
    }
    return planner.refitted_sensitivity("horizontal", name, scenario, spec, inputs)


cross_check = planning.cross_check
