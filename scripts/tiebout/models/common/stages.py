"""How a family declares its stages: each one's function, what it reads, and its settings. No numerics are imported.

A stage is given only what can change its result, so that editing anything else does not run it again.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal

from tiebout.engine.tasks import Task
from tiebout.housing.settings import HousingSettings, UserCost
from tiebout.models.common.planning import Planner, Robustness
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.settings import Study
from tiebout.tables.sections import Section


@dataclass(frozen=True, eq=False)
class Stage:
    """A `function`, named from `tiebout.models` down, that is called once `per` specification or scenario.

    A shared stage serves every specification with the same `shared_stage()`. `takes` has each argument's source:
    another stage, or a function of the `Subject`. Results go to the folder named `kind`, as JSON or, if `large`, as
    Parquet. A stage with `parts` is split into a job for each, and that part's settings are further arguments.
    """

    kind: str
    function: str
    per: Literal["shared", "specification", "scenario"]
    takes: Mapping[str, "Stage | Callable[[Subject], Any]"]
    large: bool = False
    parts: "Callable[[Subject], list[dict[str, int]]] | None" = None


def takes(*usual: str, **others: Any) -> dict[str, Any]:
    """A stage's arguments. The `usual` ones are the `Subject`'s attributes of the same names."""
    return {name: attrgetter(name) for name in usual} | others


@dataclass(frozen=True)
class Model:
    """The last stage of each thing that a model gives. The stages before it follow from what it takes.

    `estimate` gives an `Estimated`, `value` a `Valued`, and the next two the results of their names. A model that can
    `anchor` another has a stage that gives an `Anchor`. Any `robustness` is shown even with no scenario.
    """

    estimate: Stage
    value: Stage
    sensitivity: Stage
    cross_check: Stage
    bootstrap: Stage | None = None
    anchor: Stage | None = None
    robustness: Stage | None = None
    value_with_moving_costs: Stage | None = None
    gives_bounds: bool = False


@dataclass(frozen=True)
class Subject:
    """The specification with this `name`, and any scenario that it is to value."""

    planner: Planner
    name: str
    scenario_name: str = ""

    def task(self, stage: Stage) -> Task:
        (task,) = self.tasks(stage)
        return task

    def tasks(self, stage: Stage) -> list[Task]:
        name = {"specification": self.name, "scenario": self.scenario_name}.get(stage.per)
        name = name or self.planner.study.shared_stage_owner(self.name)
        found = {argument: self._found(source) for argument, source in stage.takes.items()}
        inputs = {argument: value for argument, (is_input, value) in found.items() if is_input}
        settings = {argument: value for argument, (is_input, value) in found.items() if not is_input}
        function, ending = f"tiebout.models.{stage.function}", "" if stage.large else ".json"
        parts = {f"/{number}": part for number, part in enumerate(stage.parts(self))} if stage.parts else {"": {}}
        return [
            self.planner.task(function, stage.kind, name, place + ending, inputs=inputs, settings=settings | part)
            for place, part in parts.items()
        ]

    def _found(self, source: "Stage | Callable[[Subject], Any]") -> tuple[bool, Any]:
        """Whether an argument is the result of other tasks, and those tasks or else its value."""
        if isinstance(source, Stage):
            return True, self.tasks(source) if source.parts else self.task(source)
        value = source(self)
        return isinstance(value, Task) or value is self.area, value

    @cached_property
    def study(self) -> Study:
        """As this specification's variant sees it."""
        return self.planner.study.variant(self.spec.variant)

    @cached_property
    def spec(self) -> Any:
        return self.planner.study.specifications[self.name].model_copy(update={"title": ""})

    @property
    def shared_keys(self) -> Section:
        return self.spec.shared_stage()

    @property
    def scenario(self) -> Scenario:
        return self.planner.study.scenarios[self.scenario_name].model_copy(update={"title": ""})

    @property
    def headline(self) -> Scenario:
        """The scenario, less what cannot change its headline. Only a transfer's depends on the supply of housing."""
        elasticities = self.scenario.supply_elasticity[:1] if self.scenario.transfer else [0.0]
        names = {"specification": "any", "listed_under": None, "sensitivity": None}
        return self.scenario.model_copy(update={"supply_elasticity": elasticities, "moving_cost": None} | names)

    @property
    def area(self) -> dict[str, Task]:
        return self.planner.area(self.spec.variant)

    @property
    def inputs(self) -> Task:
        return self.area["inputs"]

    @property
    def incomes(self) -> Task:
        return self.area["incomes"]

    @property
    def bads(self) -> list[str]:
        return self.study.bads

    @property
    def seed(self) -> int:
        return self.study.seed

    @property
    def cost(self) -> UserCost:
        return self.study.user_cost

    @property
    def year(self) -> int | None:
        """That of its money. The rate of discount and the horizon concern only the report."""
        return self.study.money.year

    @property
    def housing(self) -> HousingSettings:
        return self.study.housing_settings()

    @property
    def robustness(self) -> Robustness:
        return Robustness(
            housing=self.housing, bads=self.bads, controls=self.study.community_controls(), seed=self.seed
        )


SHARED_KEYS, HEADLINE = attrgetter("shared_keys"), attrgetter("headline")

# Any model of communities is checked against their prices.
CROSS_CHECK = Stage(
    "cross_check",
    "hedonic.cross_check.cross_check",
    "scenario",
    takes(
        "area",
        "cost",
        amenities=lambda subject: subject.spec.valued_amenities(),
        controls=lambda subject: subject.spec.community_controls(),
        scenario=HEADLINE,
    ),
)
