"""What a family of models provides: six modules, under the same names in every family.

Its stages' functions are in `stages` and `sensitivity`, which `plan` names.
docs/architecture.md shows how to add a family.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast, get_args

from tiebout.caveats import Caveat
from tiebout.engine.tasks import Task
from tiebout.models.common.planning import Estimation, Planner
from tiebout.models.common.settings import Scenario, Specification, Study

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from tiebout.engine.running import Finished
    from tiebout.exhibits.pieces import Chapter
    from tiebout.models.common.monte_carlo import SampleStudy, Summary
    from tiebout.models.common.published import Published
    from tiebout.tables.columns import Tables
    from tiebout.tables.results import Inputs


class Settings(Protocol):
    SPECIFICATIONS: tuple[type[Specification], ...]
    DESIGN: str  # what a study calls its Monte Carlo design
    EXAMPLES: tuple[str, ...]  # modules whose `run` computes a paper's worked numbers


class Plan(Protocol):
    def estimation(self, planner: Planner, name: str, spec: Any) -> Estimation: ...

    def valuation(self, planner: Planner, name: str, scenario: Scenario, spec: Any) -> Task:
        """The task that gives a scenario's `Valued`."""

    def sensitivity(self, planner: Planner, name: str, scenario: Scenario, spec: Any) -> Task:
        """The task that gives its `Sensitivity`, by the function of that name in the module of that name."""


class Needs(Protocol):
    """Each problem is a sentence that names the file and the remedy."""

    def specification_needs(self, name: str, spec: Any, tables: "Tables") -> Iterator[str]: ...

    def scenario_needs(self, name: str, scenario: Scenario, spec: Any, tables: "Tables") -> Iterator[str]: ...

    def specification_warnings(self, spec: Any, tables: "Tables") -> list[Caveat]:
        """What the tables, though usable, already show to be doubtful."""

    def rehearse(self, spec: Any, inputs: "Inputs", area: Any) -> None:
        """Go far enough into the estimate to raise any error that the inputs make certain. `area` may be None."""

    def trial_keys(self, amenities: list[str], tables: "Tables") -> dict[str, Any]:
        """The keys with which `check` tries a model that the study does not use."""


class Simulate(Protocol):
    def sample_study(self, generator: "np.random.Generator") -> "SampleStudy": ...


class Design(Protocol):
    def replicate(self, number: int, seed: int, published: "Published") -> Iterator[dict]: ...

    def summarise(self, rows: "pd.DataFrame", published: "Published") -> "Summary": ...


class Chapters(Protocol):
    def chapters(self, study: Study, finished: "Finished") -> list["Chapter"]: ...


@dataclass(frozen=True)
class Family:
    """Modules are imported on first use, so that a job loads only what it needs."""

    name: str

    def path(self, module: str) -> str:
        return f"tiebout.models.{self.name}.{module}"

    @property
    def settings(self) -> Settings:
        return cast(Settings, import_module(self.path("settings")))

    @property
    def plan(self) -> Plan:
        return cast(Plan, import_module(self.path("plan")))

    @property
    def needs(self) -> Needs:
        return cast(Needs, import_module(self.path("needs")))

    @property
    def simulate(self) -> Simulate:
        return cast(Simulate, import_module(self.path("simulate")))

    @property
    def monte_carlo(self) -> Design:
        return cast(Design, import_module(self.path("monte_carlo")))

    @property
    def chapters(self) -> Chapters:
        return cast(Chapters, import_module(self.path("chapters")))

    @property
    def models(self) -> dict[str, type[Specification]]:
        """By the value of the key `model`."""
        return {get_args(kind.model_fields["model"].annotation)[0]: kind for kind in self.settings.SPECIFICATIONS}
