"""Every task of a run: the studies' own, and those that report on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, get_args

from tiebout.engine.tasks import Task, with_ancestors
from tiebout.models.common.planning import Planner, Scale
from tiebout.models.common.settings import MAIN, PaperName, Study
from tiebout.report.papers.plan import PaperPlan, has_a_place
from tiebout.sources.pins import on_the_web, used_by
from tiebout.study.families import FAMILIES
from tiebout.study.loading import read_yaml
from tiebout.study.plan import StudyPlan
from tiebout.study.settings import StudyFile
from tiebout.tables.settings import Remote

REPORT = "tiebout.report"
SCALED_KINDS = {"bootstrap", "partition", "monte_carlo", "inputs"}  # of the tasks that the scale can change


@dataclass(frozen=True)
class Run:
    """The studies of one run, and the folders that it reads and writes.

    `resources` is the folder of the published numbers and pinned sources. `folders` has each study file's folder.
    `code` is the hash of the whole library, for the manifest.
    """

    studies: dict[str, StudyFile]
    folders: dict[str, Path]
    scale: Scale
    results: Path
    downloads: Path
    resources: Path
    templates: Path
    code: str

    @cached_property
    def published(self) -> list[Path]:
        """The files of the papers' numbers, and of our reference runs."""
        return sorted([*self.resources.glob("published/*.yaml"), *self.resources.glob("reference/*.csv")])

    @cached_property
    def sources(self) -> dict[str, dict[str, Any]]:
        """The pinned public files that the shipped studies are built from, by name."""
        return read_yaml(self.resources / "sources.yaml")

    @cached_property
    def plans(self) -> dict[str, StudyPlan]:
        return {name: StudyPlan(self._planner(study), self.published) for name, study in self.studies.items()}

    @cached_property
    def papers(self) -> dict[str, Task]:
        """The task of each paper's page, if any study of the run answers that paper."""
        pages = {}
        for paper in get_args(PaperName):
            plans = {name: plan for name, plan in self.plans.items() if has_a_place(plan.study, paper, self.resources)}
            if plans:
                pages[paper] = PaperPlan(paper, plans, self.resources, self.published, self._templates).page
        return pages

    @cached_property
    def _templates(self) -> list[Path]:
        return sorted(path for pattern in ("*.j2", "*.css", "*.js") for path in self.templates.glob(pattern))

    def remotes(self, study: Study) -> list[Remote]:
        """The files on the web that a shipped study needs."""
        own = [item for name in study.variant_names() for item in study.variant(name).data.remotes()]
        return [*on_the_web(study.source, self.sources).values(), *own]

    @cached_property
    def targets(self) -> list[Task]:
        """The report, a lone study's answers, and the CSV files at the top of the results and of each study's."""
        headlines: list[Task] = []
        early: list[Task] = []
        pages, appendices = [], []
        for plan in self.plans.values():
            estimations = [plan.estimation(name) for name in plan.study.specifications]
            answers = {
                "fits": [item.fit for item in estimations],
                "bootstraps": [task for item in estimations for task in item.bootstrap],
                "scenarios": [plan.valuation(name) for name in plan.study.scenarios],
                "checks": [*plan.robustness(), *plan.sensitivities(), *plan.cross_checks(), *plan.designs()],
            }
            files = list(_headlines(plan, answers, [item.fit for item in estimations if item.gives_bounds]))
            headlines += files
            pages.append(self._exhibits(plan, answers))
            appendices.append(self._appendix(plan.study, pages[-1], files))
            early += _answers(plan, answers) if len(self.plans) == 1 else []
        outputs = [task.output for task in with_ancestors([*pages, *headlines])]
        papers = list(self.papers.values())
        findings = Task(
            f"{REPORT}.papers.page.findings", "findings", "findings", "findings.csv", {"papers": papers}, may_fail=False
        )
        page = Task(
            f"{REPORT}.page.report_page",
            "report",
            "report",
            "report.html",
            inputs={"finished": pages, "papers": papers},
            settings={
                "sources": self.sources,
                "scale": vars(self.scale),
                "stated_scale": self._stated_scale(pages),
                "outputs": outputs,
            },
            context={"templates": self.templates, "code": self.code},
            after=[*headlines, *appendices],
            files=self._templates,
            quotes=outputs,
            may_fail=False,
        )
        return [page, *early, *headlines, *([findings] if papers else [])]

    def _appendix(self, study: Study, exhibits: Task, files: list[Task]) -> Task:
        """It is the study's own task, so that a later run of other studies leaves it alone."""
        papers = [task for paper, task in self.papers.items() if has_a_place(study, paper, self.resources)]
        credits = [source["credit"] for source in used_by(study.source, self.sources).values()]
        return Task(
            f"{REPORT}.page.appendix",
            "appendix",
            study.name,
            f"{study.name}/appendix.html",
            inputs={"finished": [exhibits], "papers": papers},
            settings={
                "credits": list(dict.fromkeys(credits)),
                "files": [Path(task.output).name for task in files],
                "with_brief": len(self.plans) > 1,
                "scale": self._stated_scale([exhibits]),
            },
            context={"templates": self.templates},
            files=self._templates,
            may_fail=False,
        )

    def _stated_scale(self, tasks: list[Task]) -> str:
        """Empty if the scale changes none of these results, since their page is then no draft."""
        return self.scale.name if any(task.kind in SCALED_KINDS for task in with_ancestors(tasks)) else ""

    def _planner(self, study: Study) -> Planner:
        """A user's study reads its own folder. A shipped one first retrieves its sources and builds its tables."""
        if not study.source:
            return Planner(study, self.scale, self.folders[study.name], downloads=self.downloads)
        retrieved = [
            Task(
                "tiebout.sources.download.retrieve",
                "retrieved",
                name,
                f"retrieved/{name}.parquet",
                settings={"source": source},
                context={"downloads": self.downloads},
            )
            for name, source in used_by(study.source, self.sources).items()
            if "wheel" in source
        ]
        builder = Task(
            "tiebout.sources.common.build_inputs",
            "inputs",
            study.name,
            f"{study.name}/inputs",
            settings={
                "source": study.source,
                "seed": study.seed,
                "full_size": self.scale.name == "paper",
                "pinned": on_the_web(study.source, self.sources),
            },
            context={
                "published": self.published,
                "downloads": self.downloads,
                "retrieved": {task.subject: self.results / task.output for task in retrieved},
            },
            after=retrieved,
            files=self.published,
            modules=[f"tiebout.sources.{study.source}"],
        )
        return Planner(study, self.scale, self.results / builder.output, builder, self.downloads)

    def _exhibits(self, plan: StudyPlan, answers: dict[str, list[Task]]) -> Task:
        """The task that writes a study's tables and figures, from all of its stages."""
        study = plan.study
        estimates = [*plan.data(), *answers["fits"], *plan.papers_own()]
        stages = with_ancestors([*estimates, *(task for tasks in answers.values() for task in tasks)])
        named = {(task.kind, task.subject) for task in stages}
        stages += [task for task in answers["checks"] if (task.kind, task.subject) not in named]  # they share an output
        return Task(
            f"{REPORT}.study.exhibits",
            "exhibits",
            study.name,
            f"{study.name}/stages/exhibits.json",
            inputs={"finished": stages, "fits": answers["fits"], "scenarios": answers["scenarios"]},
            settings={"study": study},
            context={"published": self.published, "code": self.code},
            files=self.published,
            modules=[family.path(module) for family in FAMILIES for module in ("settings", "chapters")],
        )


def _answers(plan: StudyPlan, answers: dict[str, list[Task]]) -> Iterator[Task]:
    """Yield a task for each policy, which waits for no other policy and for no exhibit."""
    study, designs = plan.study, list(plan.designs())
    for policy in dict.fromkeys(map(study.policy_name, study.scenarios)):
        own = {name: item for name, item in study.scenarios.items() if study.policy_name(name) == policy}
        checks = [
            task for task in answers["checks"] if task.kind in ("sensitivity", "cross_check") and task.subject in own
        ]
        inputs = {
            "inputs": plan.planner.tables(MAIN),
            "scenarios": [task for task in answers["scenarios"] if task.subject in own],
            "checks": [*checks, *designs],
        }
        settings = {"study": study.model_copy(update={"scenarios": own})}
        yield plan.planner.task(f"{REPORT}.contents.spoken_answer", "answer", policy, inputs=inputs, settings=settings)


def _headlines(plan: StudyPlan, answers: dict[str, list[Task]], bounded: list[Task]) -> Iterator[Task]:
    """Yield a task for each file at the top of a study's results that would have something in it."""
    study = plan.study
    judged = {key: answers[key] if study.scenarios else [] for key in ("scenarios", "checks")}
    files = {
        "prices": {"indexes": [plan.planner.area(MAIN)["prices"]] if study.has_prices else []},
        "estimates": {key: answers[key] for key in ("fits", "bootstraps", "scenarios")},
        "comparison": judged,
        "benefits": judged,
        "welfare": {"scenarios": answers["scenarios"]},
        "mwtp_bounds": {"fits": bounded},
    }
    names = {name: [study.policy_name(name), scenario.valued_by] for name, scenario in study.scenarios.items()}
    extras: dict[str, dict] = {
        "estimates": {"names": names},
        "welfare": {"names": names},
        "comparison": {"study": study},
        "benefits": {"study": study},
    }
    for name, inputs in files.items():
        if any(inputs.values()):
            output = f"{study.name}/{name}.csv"
            settings = {"simulated": study.simulated} | extras.get(name, {})
            yield Task(f"{REPORT}.headline.{name}", "headline", name, output, inputs, settings, may_fail=False)
