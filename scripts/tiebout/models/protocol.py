"""What a family of models provides: six modules, under the same names in every family.

docs/architecture.md shows how to add a family.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast, get_args

from tiebout.models.common.scenario import Scenario
from tiebout.models.common.settings import Specification, Study
from tiebout.models.common.stages import Model
from tiebout.warnings import ResultWarning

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
    """The module `settings`: the kinds of specification that a study file may name."""

    SPECIFICATIONS: tuple[type[Specification], ...]
    DESIGN: str  # what a study calls its Monte Carlo design
    EXAMPLES: tuple[str, ...]  # modules whose `run` computes a paper's worked numbers


class Stages(Protocol):
    """The module `stages`: what is computed, and what each stage reads."""

    MODELS: dict[str, Model]  # by the value of a specification's key `model`


class Needs(Protocol):
    """The module `needs`: checks made before estimating. Each problem is a sentence naming the file and the remedy."""

    def specification_needs(self, name: str, spec: Any, tables: "Tables") -> Iterator[str]:
        """Yield each thing that specification `name` needs and the tables lack."""

    def scenario_needs(self, name: str, scenario: Scenario, spec: Any, tables: "Tables") -> Iterator[str]:
        """Yield each thing that scenario `name` needs and the tables lack."""

    def specification_warnings(self, spec: Any, tables: "Tables") -> list[ResultWarning]:
        """What the tables, though usable, already give cause to warn of."""

    def rehearse(self, spec: Any, inputs: "Inputs", area: Any) -> None:
        """Go far enough into the estimate to raise any error that the inputs make certain. `area` may be None."""

    def trial_keys(self, amenities: list[str], tables: "Tables") -> dict[str, Any]:
        """The keys with which `check` tries a model that the study does not use."""


class Simulate(Protocol):
    """The module `simulate`: artificial data from the family's own model."""

    def sample_study(self, generator: "np.random.Generator") -> "SampleStudy":
        """Draw a small study whose true parameters are known."""


class Design(Protocol):
    """The module `monte_carlo`: how well the estimator does on data whose truth is known."""

    def replicate(self, number: int, seed: int, published: "Published") -> Iterator[dict]:
        """Simulate and estimate replicate `number`, and yield its rows of results."""

    def summarise(self, rows: "pd.DataFrame", published: "Published") -> "Summary":
        """Turn the rows of all the replicates into captioned tables."""


class Chapters(Protocol):
    """The module `chapters`: the family's part of the report."""

    def chapters(self, study: Study, finished: "Finished") -> list["Chapter"]:
        """The chapters on this family's finished stages, if the study has any."""


@dataclass(frozen=True)
class Family:
    """A package under `tiebout.models`. Its modules are imported on first use, so a job loads only what it needs."""

    name: str

    def path(self, module: str) -> str:
        """The dotted name by which one of the family's modules is imported."""
        return f"tiebout.models.{self.name}.{module}"

    @property
    def settings(self) -> Settings:
        return cast(Settings, import_module(self.path("settings")))

    @property
    def stages(self) -> Stages:
        return cast(Stages, import_module(self.path("stages")))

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
        """Its kinds of specification, by the value of the key `model` that selects each."""
        return {get_args(kind.model_fields["model"].annotation)[0]: kind for kind in self.settings.SPECIFICATIONS}
