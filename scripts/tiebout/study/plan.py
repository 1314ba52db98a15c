"""Every task of one study, up to its tables and figures."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from tiebout.engine.tasks import Task, task_as_json
from tiebout.models.common.anchor_settings import Terms
from tiebout.models.common.planning import Planner, batches
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.settings import ASSOCIATION, Study
from tiebout.models.common.stages import Model, Stage, Subject, takes
from tiebout.study.families import FAMILY_OF_DESIGN, FAMILY_OF_EXAMPLE, FAMILY_OF_MODEL

GIVEN_ANCHOR = Stage(
    "anchor", "anchors.slopes.given", "specification", takes("bads", slopes=lambda subject: subject.spec.anchored_on())
)


class Estimation(NamedTuple):
    """The task that gives a specification's `Estimated`, and those that bootstrap it."""

    fit: Task
    bootstrap: list[Task]
    gives_bounds: bool


def _shared(tasks: Iterable[Task]) -> Iterator[Task]:
    """Tasks that would compute the same thing keep their subjects, and all take the first one's output."""
    outputs: dict[str, str] = {}
    for task in tasks:
        call = task_as_json(replace(task, subject="", output=""))
        yield replace(task, output=outputs.setdefault(call, task.output))


@dataclass(frozen=True)
class StudyPlan:
    """A study's tasks, as its model families plan them. `published` are the files of the papers' numbers."""

    planner: Planner
    published: list[Path] = field(default_factory=list)

    @property
    def study(self) -> Study:
        return self.planner.study

    def model(self, name: str) -> Model:
        kind = self.study.specifications[name].model
        return FAMILY_OF_MODEL[kind].stages.MODELS[kind]

    def estimation(self, name: str) -> Estimation:
        model, subject = self.model(name), Subject(self.planner, name)
        bootstrap = subject.tasks(model.bootstrap) if model.bootstrap else []
        return Estimation(subject.task(model.estimate), bootstrap, model.gives_bounds)

    def valuation(self, name: str) -> Task:
        """The task that finds willingness to pay for the scenario of this name."""
        scenario = self.study.scenarios[name]
        model = self.model(scenario.valued_by)
        if not (scenario.moving_cost and model.value_with_moving_costs):
            return self._anchored(name, model.value)
        task, free = self._anchored(name, model.value_with_moving_costs), self._free_moving_twin(scenario)
        return replace(task, inputs={**task.inputs, "free": self.valuation(free)}) if free else task

    def _free_moving_twin(self, scenario: Scenario) -> str | None:
        """A scenario that differs only in having no moving cost, and whose valuation need not be repeated."""
        keys = {"specification", "change", "supply_elasticity", "transfer"}
        wanted = scenario.model_dump(include=keys)
        others = self.study.scenarios.items()
        return next(
            (name for name, item in others if not item.moving_cost and item.model_dump(include=keys) == wanted), None
        )

    def anchor(self, name: str) -> Task | None:
        """The task that gives the specification of this name its anchor, if it has one."""
        subject, source = Subject(self.planner, name), self.study.anchor_source(name)
        if not subject.spec.anchored_on():
            return None
        task = Subject(self.planner, source or name).task(
            (self.model(source).anchor if source else None) or GIVEN_ANCHOR
        )
        terms = Terms(amenities=subject.spec.valued_amenities(), controls=subject.spec.community_controls())
        inputs, settings = {**task.inputs, "market": subject.area}, {**task.settings, "terms": terms}
        return self.planner.task(task.function, task.kind, name, inputs=inputs, settings=settings)

    def _anchored(self, scenario: str, stage: Stage) -> Task:
        """A scenario's task, which also reads its specification's anchor if there is one."""
        name = self.study.scenarios[scenario].valued_by
        task, anchor = Subject(self.planner, name, scenario).task(stage), self.anchor(name)
        return replace(task, inputs={**task.inputs, "anchor": anchor}) if anchor else task

    def sensitivities(self) -> Iterator[Task]:
        """For each scenario that asks for it, the task that values it again under each robustness check."""
        return _shared(
            self._anchored(name, self.model(scenario.valued_by).sensitivity)
            for name, scenario in self.study.scenarios.items()
            if self.study.tests_sensitivity(name)
        )

    def robustness(self) -> Iterator[Task]:
        """The estimates under each robustness check, of those specifications that have a table of them."""
        for name in self.study.specifications if self.study.sensitivity else ():
            if stage := self.model(name).robustness:
                yield Subject(self.planner, name).task(stage)

    def cross_checks(self) -> Iterator[Task]:
        """For each scenario, the task that looks in the data for an omitted amenity, with any anchor's controls."""
        return _shared(map(self._cross_check, self.study.scenarios))

    def _cross_check(self, name: str) -> Task:
        scenario = self.study.scenarios[name]
        source = self.study.evidence(scenario) == ASSOCIATION and self.study.anchor_source(scenario.valued_by)
        checked = source or scenario.valued_by
        return Subject(self.planner, checked, name).task(self.model(checked).cross_check)

    def designs(self) -> Iterator[Task]:
        """The estimates that could contradict a scenario's answer. With no scenario there are none."""
        for name, spec in self.study.specifications.items():
            if spec.designed_amenity() and self.study.scenarios:
                yield self.estimation(name).fit

    def data(self) -> Iterator[Task]:
        """The tasks that prepare each variant's tables and, if it has prices, its incomes, prices and demand."""
        for name in self.study.variant_names():
            variant = self.study.variant(name)
            if variant.has_prices:
                yield from self.planner.area(name).values()
            elif variant.data.files():
                yield self.planner.tables(name)

    def papers_own(self) -> Iterator[Task]:
        """The worked examples and the Monte Carlo study, which need no tables."""
        papers: dict[str, Any] = {"context": {"published": self.published}, "files": self.published}
        for example in self.study.examples:
            module = FAMILY_OF_EXAMPLE[example].path(example)
            yield self.planner.task(f"{module}.run", "examples", example, **papers)
        design = self.study.monte_carlo
        if design is None:
            return
        family = FAMILY_OF_DESIGN[design.design]
        stages = "tiebout.study.monte_carlo"
        common: dict[str, Any] = papers | {"modules": [family.path("monte_carlo")]}
        settings = {"family": family.name}
        replicates = getattr(design, self.planner.scale.name)
        parts = [
            self.planner.task(
                f"{stages}.monte_carlo_batch",
                "monte_carlo",
                str(number),
                settings=settings | batch | {"seed": self.study.seed},
                **common,
            )
            for number, batch in enumerate(batches(replicates, design.batch))
        ]
        yield self.planner.task(
            f"{stages}.monte_carlo_summary",
            "monte_carlo",
            "summary",
            inputs={"batches": parts},
            settings=settings,
            **common,
        )
