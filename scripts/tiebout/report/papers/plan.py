"""The tasks of each paper's folder. A table's task reads only the stages that the table uses."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from tiebout.engine.tasks import Task, with_ancestors
from tiebout.models.common.settings import Study
from tiebout.report.papers.layout import DATA, LOADER, MONTE_CARLO, Reading
from tiebout.study.families import FAMILIES
from tiebout.study.plan import StudyPlan

PAPERS = "tiebout.report.papers"


class Shipped(NamedTuple):
    """The names of a paper's simulated studies, and of its study of public data."""

    stand_ins: list[str]
    public: str


@cache
def shipped_for(paper: str, resources: Path) -> Shipped:
    content = yaml.load((resources / "published" / f"{paper}.yaml").read_bytes(), LOADER)
    names = [content["study"], *(exhibit.get("study") for exhibit in content["exhibits"])]
    return Shipped(list(dict.fromkeys(filter(None, names))), content["public"])


def has_a_place(study: Study, paper: str, resources: Path) -> bool:
    """Whether the study has a place in the paper's folder."""
    if study.replicates or not (study.source or study.monte_carlo):
        return study.replicates == paper
    shipped = shipped_for(paper, resources)
    return study.name in shipped.stand_ins if study.simulated else study.name == shipped.public


@dataclass(frozen=True)
class PaperPlan:
    """`plans` are those of the run's studies that answer the `paper`. `published` are the files of its numbers."""

    paper: str
    plans: Mapping[str, StudyPlan]
    resources: Path
    published: list[Path]
    templates: list[Path]

    @cached_property
    def page(self) -> Task:
        """The task that writes index.html, which needs every exhibit."""
        path = self.resources / "papers" / f"{self.paper}.yaml"
        reading = Reading.read(path)
        common: dict[str, Any] = {"context": {"published": self.published, "reading": path}, "may_fail": False}
        chapters = [family.path(module) for family in FAMILIES for module in ("settings", "chapters")]
        exhibits = [
            Task(
                f"{PAPERS}.exhibits.{'figure' if layout.is_figure else 'table'}",
                "paper_exhibit",
                f"{self.paper} {layout.stem}",
                f"logs/papers/{self.paper}/{layout.stem}.json",
                inputs={"finished": self._stages(layout.uses)},
                settings=self._settings | {"name": layout.name},
                files=[*self.published, path],
                modules=chapters,
                **common,
            )
            for layout in reading.exhibits
        ]
        real = [name for name, plan in self.plans.items() if not plan.study.simulated]
        return Task(
            f"{PAPERS}.page.paper_page",
            "paper",
            self.paper,
            f"logs/papers/{self.paper}/page.json",
            inputs={"exhibits": exhibits, "finished": self._stages(reading.findings_use, real)},
            settings=self._settings | {"scale": next(iter(self.plans.values())).planner.scale.name},
            context=common["context"] | {"templates": self.templates[0].parent},
            files=[*self.published, path, *self.templates],
            modules=[f"{PAPERS}.measures.{self.paper}", *chapters],
            may_fail=False,
        )

    @cached_property
    def _settings(self) -> dict[str, Any]:
        return {
            "paper": self.paper,
            "studies": {name: plan.study.model_dump(mode="json") for name, plan in self.plans.items()},
        }

    def _stages(self, uses: list[str], studies: list[str] | None = None) -> list[Task]:
        plans = [plan for name, plan in self.plans.items() if studies is None or name in studies]
        return with_ancestors(task for plan in plans for name in uses for task in _tasks_for(name, plan))


def _tasks_for(name: str, plan: StudyPlan) -> Iterator[Task]:
    """Those that a study has under this name, if any."""
    if name == DATA:
        yield from plan.data()
    elif name in plan.study.specifications:
        yield plan.estimation(name).fit
    elif name in plan.study.scenarios:
        yield plan.valuation(name)
    elif name == MONTE_CARLO or name in plan.study.examples:
        yield from (task for task in plan.papers_own() if name in (task.kind, task.subject))
