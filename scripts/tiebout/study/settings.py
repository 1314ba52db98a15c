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
    """A Monte Carlo `design`, its replicates at the `quick` and `paper` scales, and how many make a `batch`."""

    design: DesignName


class StudyFile(Study):
    """A tiebout study: its tables (`data`), the models to estimate (`specifications`) and policies (`scenarios`)."""

    specifications: dict[Name, AnySpecification] = {}
    monte_carlo: KnownMonteCarlo | None = None
    examples: list[ExampleName] = []
