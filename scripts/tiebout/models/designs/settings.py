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
    """A regression of log price on one amenity, with controls for the house and any fixed effects."""

    can_anchor = True
    amenity: str
    """A column of `communities` for `boundary`, or of `sales`. With a start, a name for the exposure."""
    controls: str | None = None
    """A formula's terms, without the amenity. By default, those of the study's `hedonic` formula."""
    effects: Texts = []
    """The columns that define fixed effects, or pairs such as `county^year`."""
    cluster: Annotated[Texts, Field(max_length=2)] | None = []  # empty for the design's own choice
    """One or two columns by which errors are clustered, or `null`. By default, where the amenity changes."""
    conley_km: Positive | None = None
    """Let errors be correlated between sales within this distance, in place of clustering."""
    by: str | None = None
    """A column whose levels each get their own slope."""
    lasts: Positive | None = None
    """The years for which buyers expected the difference in the amenity to last. By default, for good."""
    rents: bool = False
    """The prices are yearly rents, and not values."""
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
    """Compare sales on the two sides of a border."""

    model: Literal["boundary"]
    method_name = "Comparison across borders"
    own_columns = ("stretch",)
    pictures = "jump"
    within: Positive = 250
    """The greatest distance of a sale from a border, in metres."""
    leave_out: list[Annotated[list[str], Field(min_length=2, max_length=2)]] = []
    """Pairs of communities whose border is not used, such as those that a river divides."""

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
    """`year`, `quarter` or `month` of the sale's date, or a column of dates or whole numbers."""

    def periods(self) -> list[str]:
        return [self.period]

    def columns(self) -> list[str]:
        return [*super().columns(), self.period]

    def what_it_compares(self) -> str:
        return "prices before and after a change"


class Panel(OverTime):
    """Compare the same houses or places before and after the amenity changes."""

    model: Literal["panel"]
    method_name = "Comparison over time"
    effects: Texts = ["house", "year"]
    """The columns that define fixed effects, or pairs such as `county^year`."""
    start: str | None = None
    """The column with the date on which each sale's place is exposed. By default it is inferred."""
    instruments: dict[str, Texts] = {}
    """Outside instruments for the amenity, as in `{smog: [regulated]}`. They must change over time."""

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
    """Compare sales near a site with those further out, before and after its start."""

    model: Literal["rings"]
    method_name = "Comparison around sites"
    own_columns = ("site", "ring")
    near: Annotated[list[Positive], OneOrMore, Field(min_length=1, max_length=10)]
    """Where each exposed ring ends, in metres."""
    far: Positive
    """Where the controls end, in metres."""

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
    """Each amenity's published slope."""
    rents: bool = False
    """The homes' prices are yearly rents, and not values."""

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
