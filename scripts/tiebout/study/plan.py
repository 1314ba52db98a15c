"""Every task of one study, up to its tables and figures."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from tiebout.engine.tasks import Task, task_as_json
from tiebout.models.common.anchor_settings import Terms
from tiebout.models.common.planning import Estimation, Planner, batches
from tiebout.models.common.settings import ASSOCIATION, Specification, Study
from tiebout.study.families import FAMILY_OF_DESIGN, FAMILY_OF_EXAMPLE, FAMILY_OF_MODEL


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
        """The settings that the tasks are planned from."""
        return self.planner.study

    def _spec(self, name: str) -> Specification:
        """A specification without its title, so that editing that estimates nothing again."""
        return self.study.specifications[name].model_copy(update={"title": ""})

    def estimation(self, name: str) -> Estimation:
        """The tasks that estimate the specification of this name."""
        spec = self._spec(name)
        return FAMILY_OF_MODEL[spec.model].plan.estimation(self.planner, name, spec)

    def valuation(self, name: str) -> Task:
        """The task that finds willingness to pay for the scenario of this name."""
        scenario = self.study.scenarios[name]
        spec = self._spec(scenario.valued_by)
        return self._anchored(FAMILY_OF_MODEL[spec.model].plan.valuation(self.planner, name, scenario, spec))

    def anchor(self, name: str) -> Task | None:
        """The task that gives the specification of this name its anchor, if it has one."""
        spec, source = self._spec(name), self.study.anchor_source(name)
        if not spec.anchored_on():
            return None
        terms = Terms(
            amenities=spec.valued_amenities(),
            controls=spec.community_controls(),
            in_study=self.study.variant(self._spec(source or name).variant).community_controls(),
        )
        inputs: dict[str, Any] = {"market": self.planner.area(spec.variant)}
        function, settings = "given", dict[str, Any](slopes=spec.anchored_on(), bads=self.study.bads)
        if source:
            estimated, settings = self.estimation(source), {"spec": self._spec(source)}
            function = "design" if estimated.refits else "hedonic"
            inputs |= {"refits": estimated.refits} if estimated.refits else estimated.fit.inputs
            inputs["estimate"] = estimated.fit
        path = f"tiebout.models.anchors.stages.{function}"
        return self.planner.task(path, "anchor", name, inputs=inputs, settings=settings | {"terms": terms})

    def _anchored(self, task: Task) -> Task:
        """A scenario's task, which also reads its specification's anchor if there is one."""
        anchor = self.anchor(self.study.scenarios[task.subject].valued_by)
        return replace(task, inputs={**task.inputs, "anchor": anchor}) if anchor else task

    def sensitivities(self) -> Iterator[Task]:
        """For each scenario that asks for it, the task that values it again under other choices."""
        return _shared(map(self._sensitivity, filter(self.study.tests_sensitivity, self.study.scenarios)))

    def _sensitivity(self, name: str) -> Task:
        scenario = self.study.scenarios[name]
        spec = self._spec(scenario.valued_by)
        return self._anchored(FAMILY_OF_MODEL[spec.model].plan.sensitivity(self.planner, name, scenario, spec))

    def cross_checks(self) -> Iterator[Task]:
        """For each scenario, the task that looks in the data for an omitted amenity, with any anchor's controls."""
        return _shared(map(self._cross_check, self.study.scenarios))

    def _cross_check(self, name: str) -> Task:
        scenario = self.study.scenarios[name]
        source = self.study.evidence(scenario) == ASSOCIATION and self.study.anchor_source(scenario.valued_by)
        spec = self._spec(source or scenario.valued_by)
        return FAMILY_OF_MODEL[spec.model].plan.cross_check(self.planner, name, scenario, spec)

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
