"""A study file, whose specifications may be of any family."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from tiebout.models.common.settings import MonteCarlo, Specification, Study
from tiebout.study.families import FAMILY_OF_DESIGN, FAMILY_OF_EXAMPLE, MODELS
from tiebout.tables.sections import Name

# The choices come from the list of families, which a type checker cannot evaluate.
if TYPE_CHECKING:
    AnySpecification = Specification
    DesignName = str
    ExampleName = str
else:
    AnySpecification = Annotated[reduce(or_, MODELS.values()), Field(discriminator="model")]
    DesignName = Literal[*FAMILY_OF_DESIGN]
    ExampleName = Literal[*FAMILY_OF_EXAMPLE]


class KnownMonteCarlo(MonteCarlo):
    """One of the shipped Monte Carlo experiments."""

    design: DesignName
    """The experiment's name."""


class StudyFile(Study):
    """A tiebout study: its tables (`data`), the models to estimate (`specifications`) and policies (`scenarios`)."""

    specifications: dict[Name, AnySpecification] = {}
    """The models to estimate, each under a name of your choice."""
    monte_carlo: KnownMonteCarlo | None = None
    """For a shipped study, a Monte Carlo experiment."""
    examples: list[ExampleName] = []
    """For a shipped study, the papers' worked examples to compute."""
