"""Specifications of the research designs."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from tiebout.models.common.settings import Specification, Study, instrument_problems
from tiebout.tables.formulas.guard import formula_columns, formula_problems
from tiebout.tables.sections import Positive, Problem, Texts


class Design(Specification):
    """A regression of log price on one `amenity`, with `controls` for the house and any fixed `effects`."""

    can_anchor = True
    amenity: str
    controls: str | None = None
    effects: Texts = []
    cluster: str | None = None

    @property
    def formula(self) -> str:
        return f"log(price) ~ {self.controls or 1}"

    def fill_defaults(self, study: Study) -> None:
        if self.controls is None and study.hedonic:
            self.controls = study.hedonic.formula.partition("~")[2].strip()

    def problems(self, study: Study) -> Iterator[Problem]:
        if not study.data.gives("sales"):
            yield Problem((), f"model {self.model} needs the sales table. Name its file under data.")
        problems = list(formula_problems(self.formula))
        if problems:
            yield Problem(("controls",), problems[0])
        elif self.amenity in formula_columns(self.formula):
            yield Problem(("controls",), f"'{self.amenity}' is the amenity. Give controls without it.")

    def designed_amenity(self) -> str | None:
        return self.amenity

    def valued_amenities(self) -> list[str]:
        return [self.amenity]

    def formulas(self) -> list[str]:
        return [self.formula]

    def columns(self) -> list[str]:
        return [self.amenity, *formula_columns(self.formula)]

    def identifiers(self) -> list[str]:
        return [*self.effects, *filter(None, [self.cluster])]


class Boundary(Design):
    """Compare sales on the two sides of a border, `within` so many metres of it.

    `leave_out` lists the pairs of communities whose border is not used, such as one along water.
    """

    model: Literal["boundary"]
    method_name = "Comparison across borders"
    within: Positive = 250
    leave_out: list[Annotated[list[str], Field(min_length=2, max_length=2)]] = []

    def problems(self, study: Study) -> Iterator[Problem]:
        yield from super().problems(study)
        if not study.data.boundaries:
            yield Problem((), "model boundary needs the boundaries. Name their file under data.")
        if not study.data.gives("communities"):
            yield Problem((), "model boundary takes its amenity from the communities table. Name its file under data.")

    def what_it_compares(self) -> str:
        return "homes on the two sides of a border"


class Panel(Design):
    """Compare the same houses or places at several dates. `period` is the column of dates, in whole numbers.

    `instruments` names, for the amenity, the columns that move it for reasons that have nothing else to do with prices.
    """

    model: Literal["panel"]
    method_name = "Comparison over time"
    effects: Texts = ["house", "year"]
    period: str = "year"
    instruments: dict[str, Texts] = {}

    @property
    def places(self) -> list[str]:
        return [name for name in self.effects if name != self.period]

    def problems(self, study: Study) -> Iterator[Problem]:
        """Without effects for a house or a place, it would be a cross-section."""
        yield from super().problems(study)
        yield from instrument_problems(self.instruments, [self.amenity])
        if not self.places:
            yield Problem(("effects",), f"name the house or the place too, as in effects: [house, {self.period}].")

    def what_it_compares(self) -> str:
        return super().what_it_compares() if self.instruments else "prices before and after a change"

    def particulars(self) -> list[str]:
        return ["with an outside instrument"] if self.instruments else []

    def periods(self) -> list[str]:
        return [self.period]

    def columns(self) -> list[str]:
        return [*super().columns(), self.period, *self.instruments.get(self.amenity, ())]


SPECIFICATIONS = (Boundary, Panel)
DESIGN = "designs"
EXAMPLES = ()
