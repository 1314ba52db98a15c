"""Specifications of the research designs."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from tiebout.models.common.anchor_settings import GivenSlope
from tiebout.models.common.settings import Specification, Study, instrument_problems
from tiebout.tables.formulas.guard import formula_columns, formula_problems
from tiebout.tables.sections import OneOrMore, Positive, Problem, Texts


def factors(effect: str) -> list[str]:
    """The columns of an effect such as county^year."""
    return [name.strip() for name in effect.split("^")]


class Design(Specification):
    """A regression of log price on one `amenity`, with `controls` for the house and any fixed `effects`.

    With `by`, each level of that column has its own slope. Buyers expected the change behind the slope to end after
    `lasts` years. With `rents`, each price is a year's rent.
    """

    can_anchor = True
    amenity: str
    controls: str | None = None
    effects: Texts = []
    cluster: Annotated[Texts, Field(max_length=2)] | None = []  # empty for the design's own choice
    conley_km: Positive | None = None
    by: str | None = None
    lasts: Positive | None = None
    rents: bool = False
    own_columns: ClassVar[tuple[str, ...]] = ()  # that it makes, and that its keys may name

    @property
    def formula(self) -> str:
        return f"log(price) ~ {self.controls or 1}"

    def fill_defaults(self, study: Study) -> None:
        if self.controls is None and study.hedonic:
            self.controls = study.hedonic.formula.partition("~")[2].strip()

    def problems(self, study: Study) -> Iterator[Problem]:
        if not study.data.gives("sales"):
            yield Problem((), f"model {self.model} needs the sales table. Name its file under data.")
        if self.conley_km and self.cluster:
            yield Problem(("conley_km",), "give either this or cluster, and not both.")
        if self.lasts and self.rents:
            yield Problem(("lasts",), "a year's rent does not depend on how long a change lasts. Remove it.")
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
        named = [self.amenity, *formula_columns(self.formula)]
        return [name for name in named if name not in (*self.made_columns(), *self.own_columns)]

    def identifiers(self) -> list[str]:
        named = [*self.effects, *(self.cluster or ()), *filter(None, [self.by])]
        return [name for term in named for name in factors(term) if name not in self.own_columns]


class Boundary(Design):
    """Compare sales on the two sides of a border, `within` so many metres of it.

    `leave_out` lists the pairs of communities whose border is not used, such as one along water.
    """

    model: Literal["boundary"]
    method_name = "Comparison across borders"
    own_columns = ("stretch",)
    pictures = "jump"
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


class OverTime(Design):
    """A design that compares the same houses or places from one `period` to another."""

    pictures = "events"
    period: str = "year"

    def periods(self) -> list[str]:
        return [self.period]

    def columns(self) -> list[str]:
        return [*super().columns(), self.period]

    def what_it_compares(self) -> str:
        return "prices before and after a change"


class Panel(OverTime):
    """The amenity is a column of the sales or, if `start` names a column of dates, is 1 from that date on.

    `instruments` names, for the amenity, the columns that move it for reasons that have nothing else to do with prices.
    """

    model: Literal["panel"]
    method_name = "Comparison over time"
    effects: Texts = ["house", "year"]
    start: str | None = None
    instruments: dict[str, Texts] = {}

    def problems(self, study: Study) -> Iterator[Problem]:
        """Without effects for a house or a place, it would be a cross-section."""
        yield from super().problems(study)
        yield from instrument_problems(self.instruments, [self.amenity])
        if all(self.period in factors(effect) for effect in self.effects):
            yield Problem(("effects",), f"name the house or the place too, as in effects: [house, {self.period}].")
        if self.instruments and (self.start or self.by):
            yield Problem(("instruments",), "they cannot go with start or by. Use another specification for those.")

    def what_it_compares(self) -> str:
        return Design.what_it_compares(self) if self.instruments else super().what_it_compares()

    def particulars(self) -> list[str]:
        return ["with an outside instrument"] if self.instruments else []

    def columns(self) -> list[str]:
        return [*super().columns(), *self.instruments.get(self.amenity, ())]

    def identifiers(self) -> list[str]:
        """A start stays text, so that 9999 is not taken for a missing number."""
        return [*super().identifiers(), *filter(None, [self.start])]

    def dates(self) -> list[str]:
        return ["date", self.start] if self.start else []

    def made_columns(self) -> list[str]:
        return [self.amenity] if self.start else []


class Rings(OverTime):
    """Compare sales `near` a site with those further out, as `far` as so many metres, before and after its start."""

    model: Literal["rings"]
    method_name = "Comparison around sites"
    own_columns = ("site", "ring")
    near: Annotated[list[Positive], OneOrMore, Field(min_length=1, max_length=10)]
    far: Positive

    def problems(self, study: Study) -> Iterator[Problem]:
        yield from super().problems(study)
        if not study.data.sites:
            yield Problem((), "model rings needs the sites table. Name its file under data.")
        if [*self.near, self.far] != sorted({*self.near, self.far}):
            yield Problem(("near",), "each ring must end further out than the last, and far beyond them all.")

    def what_it_compares(self) -> str:
        return "prices near a site with those further out, before and after"

    def dates(self) -> list[str]:
        return ["date"]

    def optional_identifiers(self) -> list[str]:
        return ["house"]

    def made_columns(self) -> list[str]:
        return [self.amenity]


class Given(Specification):
    """Published slopes of log price, by amenity. It estimates nothing."""

    model: Literal["given"]
    method_name = "Published slope"
    is_given = True
    anchor: Annotated[dict[str, GivenSlope], Field(min_length=1)]
    rents: bool = False

    def problems(self, study: Study) -> Iterator[Problem]:
        if not (study.data.dwellings or study.data.gives("sales")):
            yield Problem((), "model given needs the dwellings, or else sales. Name their file under data.")

    def valued_amenities(self) -> list[str]:
        return list(self.anchor)

    def columns(self) -> list[str]:
        return []

    def optional_identifiers(self) -> list[str]:
        return ["house"]

    def made_columns(self) -> list[str]:
        return list(self.anchor)


SPECIFICATIONS = (Boundary, Panel, Rings, Given)
DESIGN = "designs"
EXAMPLES = ()
