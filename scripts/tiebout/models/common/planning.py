"""What a family plans its tasks with. Planning computes nothing, and imports no numerical library."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tiebout.engine.tasks import Source, Task
from tiebout.housing.settings import Demand, HousingSettings
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.settings import MAIN, Specification, Study
from tiebout.tables.sections import Section


@dataclass(frozen=True)
class Scale:
    """Default counts of bootstrap replicates, of draws in a region, and of threads."""

    name: str
    bootstrap: int
    draws: int
    threads: int


SCALES = {"quick": Scale("quick", 50, 100, 1), "paper": Scale("paper", 1000, 1000, 4)}


@dataclass(frozen=True)
class Estimation:
    """The task that gives a specification's `Estimated`, those that bootstrap it, and a design's `refits`."""

    fit: Task
    bootstrap: list[Task] = field(default_factory=list)
    gives_bounds: bool = False
    refits: Task | None = None


class SensitivitySettings(Section):
    """What the sensitivity stage needs of the study. `controls` are those of all its specifications."""

    housing: HousingSettings
    bads: list[str]
    controls: list[str]
    seed: int


def for_headline(scenario: Scenario) -> Scenario:
    """The scenario, less what cannot change its headline. Only a transfer's depends on the supply of housing."""
    elasticities = scenario.supply_elasticity[:1] if scenario.transfer else [0.0]
    names = {"specification": "any", "listed_under": None, "sensitivity": None}
    return scenario.model_copy(update={"supply_elasticity": elasticities, "moving_cost": None} | names)


def batches(count: int, size: int) -> list[dict[str, int]]:
    """Split `count` replicates into jobs of at most `size`, each running from `first` up to `stop`."""
    return [{"first": first, "stop": min(first + size, count)} for first in range(0, count, size)]


@dataclass(frozen=True)
class Planner:
    """Makes the tasks of one study, and names the files that they write.

    The study's tables are in `folder`. For a shipped study, the task `builder` makes them.
    """

    study: Study
    scale: Scale
    folder: Path = Path()
    builder: Task | None = None
    downloads: Path = Path("downloads")
    _areas: dict[str, dict[str, Task]] = field(default_factory=dict, init=False)

    def task(self, function: str, kind: str, subject: str, ending: str = ".json", **parts: Any) -> Task:
        """The task that calls `function`, a dotted path, for the specification or scenario named `subject`.

        An `ending` without .json stores the result as a folder of Parquet files, which suits large tables.
        """
        return Task(function, kind, subject, f"{self.study.name}/stages/{kind}/{self._stem(subject)}{ending}", **parts)

    def _stem(self, name: str) -> str:
        """Names that differ only in case get different files, which some file systems would not tell apart."""
        study = self.study
        others = {MAIN, *study.variants, *study.specifications, *study.scenarios} - {name}
        if name == name.casefold() or name.casefold() not in map(str.casefold, others):
            return name
        return f"{name}~{hashlib.sha256(name.encode()).hexdigest()[:6]}"

    def _data_task(self, function: str, kind: str, variant: str, ending: str = ".json", **parts: Any) -> Task:
        return Task(
            function, kind, variant, f"{self.study.name}/stages/data/{self._stem(variant)}/{kind}{ending}", **parts
        )

    def tables(self, variant: str) -> Task:
        """The task that reads and checks a variant's input tables."""
        study = self.study.variant(variant)
        return self._data_task(
            "tiebout.study.stages.check_tables",
            "tables",
            variant,
            "",
            settings={"settings": study.table_settings()},
            context={"study": study, "folder": self.folder, "downloads": self.downloads},
            files=[] if self.builder else list(map(Path, study.data.under(self.folder).paths())),
            after=[self.builder] if self.builder else [],
        )

    def area(self, variant: str) -> dict[str, Task]:
        """The tasks that give a variant's `Area`, by field: inputs, incomes, prices and demand."""
        if variant not in self._areas:  # nearly every task reads them
            self._areas[variant] = self._area(variant)
        return self._areas[variant]

    def _area(self, variant: str) -> dict[str, Task]:
        study = self.study.variant(variant)
        area = {"inputs": self.tables(variant)}
        area["incomes"] = self._data_task(
            "tiebout.tables.incomes.quantiles.income_distributions", "incomes", variant, inputs=dict(area)
        )
        # Each stage gets only the settings that it uses, so that editing another does not run it again.
        index = HousingSettings(
            hedonic=study.hedonic,
            user_cost=study.user_cost,
            assumed=study.assumed,
            demand=Demand(correct_noise=study.demand.correct_noise),
        )
        area["prices"] = self._data_task(
            "tiebout.housing.stages.price_index", "prices", variant, inputs=dict(area), settings={"settings": index}
        )
        demand = HousingSettings(demand=study.demand, assumed=study.assumed)
        area["demand"] = self._data_task(
            "tiebout.housing.stages.housing_demand", "demand", variant, inputs=dict(area), settings={"settings": demand}
        )
        return area

    def sensitivity(
        self, family: str, name: str, scenario: Scenario, spec: Specification, inputs: dict[str, Source]
    ) -> Task:
        """The task that values scenario `name` under other choices, by `family`'s own `sensitivity` stage."""
        settings = {"spec": spec, "scenario": for_headline(scenario), "setting": self._sensitivity_settings(spec)}
        return self.task(
            f"tiebout.models.{family}.sensitivity.sensitivity", "sensitivity", name, inputs=inputs, settings=settings
        )

    def refitted_sensitivity(
        self, family: str, name: str, scenario: Scenario, spec: Specification, inputs: dict[str, Source]
    ) -> Task:
        """The same for a model that is slow to estimate. Its `refits` stage does that, once for all its scenarios."""
        settings = {"spec": spec, "setting": self._sensitivity_settings(spec)}
        function = f"tiebout.models.{family}.refits.refits"
        refits = self.task(function, "refits", scenario.valued_by, inputs=inputs, settings=settings)
        return self.sensitivity(family, name, scenario, spec, inputs | {"refits": refits})

    def _sensitivity_settings(self, spec: Specification) -> SensitivitySettings:
        study = self.study.variant(spec.variant)
        return SensitivitySettings(
            housing=study.housing_settings(), bads=study.bads, controls=study.community_controls(), seed=study.seed
        )


def cross_check(planner: Planner, name: str, scenario: Scenario, spec: Specification) -> Task:
    """The task that checks scenario `name` against the communities' prices, for any model of communities."""
    settings = {
        "amenities": spec.valued_amenities(),
        "controls": spec.community_controls(),
        "scenario": for_headline(scenario),
    }
    function, inputs = "tiebout.models.hedonic.cross_check.cross_check", {"area": planner.area(spec.variant)}
    return planner.task(function, "cross_check", name, inputs=inputs, settings=settings)
