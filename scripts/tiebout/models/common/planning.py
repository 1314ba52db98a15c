"""What a family plans its tasks with. Planning computes nothing, and imports no numerical library."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tiebout.engine.tasks import Task
from tiebout.housing.settings import Demand, HousingSettings
from tiebout.models.common.settings import MAIN, Study
from tiebout.tables.sections import Section


@dataclass(frozen=True)
class Scale:
    """Default counts of bootstrap replicates, of draws in a region, and of threads."""

    name: str
    bootstrap: int
    draws: int
    threads: int


SCALES = {"quick": Scale("quick", 50, 100, 1), "paper": Scale("paper", 1000, 1000, 4)}


class Robustness(Section):
    """What the robustness checks need of the study. `controls` are those of all its specifications."""

    housing: HousingSettings
    bads: list[str]
    controls: list[str]
    seed: int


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
        settings = study.table_settings()
        return self._data_task(
            "tiebout.study.stages.check_tables",
            "tables",
            variant,
            "",
            settings={"settings": settings},
            context={"study": study, "folder": self.folder, "downloads": self.downloads},
            files=[] if self.builder else list(map(Path, settings.data.under(self.folder).paths())),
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
            "tiebout.housing.prices.price_index", "prices", variant, inputs=dict(area), settings={"settings": index}
        )
        demand = HousingSettings(demand=study.demand, assumed=study.assumed)
        area["demand"] = self._data_task(
            "tiebout.housing.demand.housing_demand", "demand", variant, inputs=dict(area), settings={"settings": demand}
        )
        return area
