"""Every task of one study, up to its tables and figures."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tiebout.engine.tasks import Task
from tiebout.models.common.planning import Estimation, Planner, batches
from tiebout.models.common.settings import Study
from tiebout.study.families import FAMILY_OF_DESIGN, FAMILY_OF_EXAMPLE, FAMILY_OF_MODEL


@dataclass(frozen=True)
class StudyPlan:
    """`published` are the files of the papers' numbers."""

    planner: Planner
    published: list[Path] = field(default_factory=list)

    @property
    def study(self) -> Study:
        return self.planner.study

    def estimation(self, name: str) -> Estimation:
        spec = self.study.specifications[name]
        return FAMILY_OF_MODEL[spec.model].plan.estimation(self.planner, name, spec)

    def valuation(self, name: str) -> Task:
        scenario = self.study.scenarios[name]
        spec = self.study.specifications[scenario.valued_by]
        return FAMILY_OF_MODEL[spec.model].plan.valuation(self.planner, name, scenario, spec)

    def sensitivities(self) -> Iterator[Task]:
        for name, scenario in self.study.scenarios.items():
            if self.study.tests_sensitivity(name):
                spec = self.study.specifications[scenario.valued_by]
                yield FAMILY_OF_MODEL[spec.model].plan.sensitivity(self.planner, name, scenario, spec)

    def data(self) -> Iterator[Task]:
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
            yield self.planner.task(f"{FAMILY_OF_EXAMPLE[example].path(example)}.run", "examples", example, **papers)
        if (design := self.study.monte_carlo) is None:
            return
        family, stages = FAMILY_OF_DESIGN[design.design], "tiebout.study.monte_carlo"
        common: dict[str, Any] = papers | {"modules": [family.path("monte_carlo")]}
        settings = {"family": family.name}
        count = getattr(design, self.planner.scale.name)
        parts = [
            self.planner.task(
                f"{stages}.monte_carlo_batch",
                "monte_carlo",
                str(number),
                settings=settings | batch | {"seed": self.study.seed},
                **common,
            )
            for number, batch in enumerate(batches(count, design.batch))
        ]
        yield self.planner.task(
            f"{stages}.monte_carlo_summary",
            "monte_carlo",
            "summary",
            inputs={"batches": parts},
            settings=settings,
            **common,
        )
