"""The specification of a hedonic MWTP function."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from tiebout.models.common.settings import Specification, Study
from tiebout.tables.formulas.guard import formula_columns, formula_problems
from tiebout.tables.sections import OneOrMore, Positive, Problem, Section


def category_in(term: str) -> str:
    """The column in C(column), which marks numbers as the codes of a category. Any other term is a column itself."""
    return term[2:-1].strip(" `") if term.startswith("C(") and term.endswith(")") else term


class Cuts(Section):
    """Bishop and Timmins's sample cuts. None applies unless it is set."""

    deflator: str | None = None
    """A column to divide price by."""
    built_by_sale: bool = False
    """Leave out sales whose `year_built` is missing, or after the sale."""
    appreciation: Positive | None = None
    """Leave out houses whose yearly price growth is this far from their county's. The paper uses 0.5."""
    rank_change: Annotated[float, Field(gt=0, lt=1)] | None = None
    """Leave out houses whose rank in price moved by more than this share. The paper uses 0.4."""
    price_tails: Annotated[float, Field(gt=0, lt=0.5)] | None = None
    """Leave out this share of prices at each end. The paper uses 0.01."""
    complete: list[str] = []
    """Leave out sales that lack any of these columns."""
    most_sales: Annotated[int, Field(ge=1)] | None = None
    """Leave out houses that were sold more often than this. The paper uses 3."""
    one_sale_a_year: bool = False
    """Leave out the sales of a house that sold more than once in that year."""
    ranges: dict[str, tuple[float | None, float | None]] = {}
    """Keep the sales inside `{column: [low, high]}`, with `null` for no limit."""

    def limits(self, column: str) -> tuple[float, float]:
        """The least and greatest values that `ranges` allows a column, with infinity for an open end."""
        low, high = self.ranges[column]
        return -float("inf") if low is None else low, float("inf") if high is None else high


class Gradient(Specification):
    """The part of an mwtp specification that its first stage depends on."""

    amenity: Annotated[list[str], OneOrMore, Field(min_length=1, max_length=5)]
    """One or more columns of `sales` or of `communities`."""
    market: str | None = None
    """The column that defines markets, such as `year`."""
    effects: str | None = None
    """The column that defines fixed effects in the price function."""
    cluster: str | None = None
    """The column by which errors are clustered. By default, `effects`. `null` takes sales as independent."""
    controls: str | None = None
    """A formula's terms, without the amenity. By default, those of the study's `hedonic` formula."""
    gradient: Literal["log_linear", "quadratic", "spline"] = "log_linear"
    """The form of the price function in the amenity."""
    knots: Annotated[int, Field(ge=3, le=20)] = 4
    """The number of the spline's knots."""
    price: Literal["fitted", "observed"] = "fitted"
    """The price at which each buyer's implicit price is taken."""
    annual_rate: Annotated[float, Field(gt=0, le=1)] = 0.05
    """A year's rent, as a share of a house's price."""
    cuts: Cuts = Cuts()
    """Rules that remove doubtful sales."""

    @model_validator(mode="before")
    @classmethod
    def _cluster_by_effects(cls, keys: Any) -> Any:
        """Standard errors are clustered by the effects unless `cluster` is given."""
        return {"cluster": keys.get("effects")} | keys if isinstance(keys, dict) else keys

    @property
    def formula(self) -> str:
        """The formula of the controls. The amenities' terms come from the gradient's form."""
        return f"log(price) ~ {self.controls or 1}"

    def valued_amenities(self) -> list[str]:
        return self.amenity

    def shared_stage(self) -> "Gradient":
        """Only the first stage's keys, so that specifications which agree on them share one fit."""
        return Gradient(**self.model_dump(include=set(Gradient.model_fields)))


class Mwtp(Gradient):
    """Buyers' marginal willingness to pay as a function of an amenity, from single sales (Bishop and Timmins)."""

    model: Literal["mwtp"]
    method_name = "Buyers' demand curve"
    buyers: list[str] = []
    """The buyers' attributes. Write `C(column)` for a numbered category."""
    by_market: list[Literal["intercept", "buyers", "sigma"]] = ["intercept"]
    """The parts of the MWTP function that differ between markets."""
    form: Literal["linear", "multiplicative"] = "linear"
    """The form of the MWTP function."""
    estimator: Literal["likelihood", "ils"] = "likelihood"
    """`ils` is indirect least squares, which needs exactly two markets."""
    floor: float | None = None
    """The least possible value of the amenity, at which tastes are truncated."""

    def fill_defaults(self, study: Study) -> None:
        if self.controls is None and study.hedonic:
            self.controls = study.hedonic.formula.partition("~")[2].strip()

    def problems(self, study: Study) -> Iterator[Problem]:
        if not study.data.gives("sales"):
            yield Problem((), "model mwtp needs the sales table. Name its file under data.")
        problems = list(formula_problems(self.formula))
        if problems:
            yield Problem(("controls",), problems[0])
        else:
            others = "+".join(term for term in (self.controls or "").split("+") if term.strip(" `") not in self.amenity)
            for amenity in set(formula_columns(f"~ {others.strip() or 1}")) & set(self.amenity):
                text = f"'{amenity}' is the amenity, whose shape is set by gradient. Give controls without it."
                yield Problem(("controls",), text)
        if len(set(self.amenity + self.buyers)) < len(self.amenity + self.buyers):
            yield Problem(("buyers",), "a column is named twice among amenity and buyers.")
        if len(self.amenity) > 1 and self.form == "multiplicative":
            yield Problem(("form",), "the multiplicative form takes one amenity.")
        if self.floor is not None and (len(self.amenity) > 1 or self.form != "linear" or self.estimator == "ils"):
            yield Problem(("floor",), "a floor needs one amenity, form: linear and estimator: likelihood.")
        varying = set(self.by_market) if self.buyers else {*self.by_market, "buyers"}
        only_sigma_common = varying == {"intercept", "buyers"}
        linear = self.gradient == "quadratic" and self.form == "linear" and len(self.amenity) == 1
        if self.estimator == "ils" and not (only_sigma_common and linear):
            text = "indirect least squares needs one amenity, gradient: quadratic, and by_market: [intercept, buyers]."
            yield Problem(("estimator",), text)

    def own_slopes(self) -> list[str]:
        """The name of each amenity's slope of MWTP in its own level."""
        return ["slope"] if len(self.amenity) == 1 else [f"slope_{amenity}" for amenity in self.amenity]

    def formulas(self) -> list[str]:
        return [self.formula]

    def identifiers(self) -> list[str]:
        return list(filter(None, [self.market, self.effects, self.cluster]))

    def columns(self) -> list[str]:
        optional = filter(None, [self.cuts.deflator])
        named = [*self.amenity, *map(category_in, self.buyers), *self.cuts.complete, *self.cuts.ranges]
        return [*named, *optional, *formula_columns(self.formula)]


SPECIFICATIONS = (Mwtp,)
DESIGN = "mwtp_tables"
EXAMPLES = ("implicit_prices_example",)
