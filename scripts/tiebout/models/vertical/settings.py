"""Specifications of the vertical model: two stages, and joint GMM."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tiebout.models.common.anchor_settings import AnchorKey
from tiebout.models.common.domains import PREFERENCE_DOMAINS, Domain, fixed_value_problems
from tiebout.models.common.settings import MAIN, CommunitySpecification, Study
from tiebout.tables.formulas.guard import control_columns, control_problems
from tiebout.tables.sections import Positive, Problem, Section, Texts

Replicates = Annotated[int, Field(ge=0, le=100_000)]
STAGE1_PARAMETERS = ("mu_y", "sigma_y", "lambda", "nu", "rho_over_sigma_alpha")
_DOMAINS = PREFERENCE_DOMAINS | {
    "mu_y": Domain(),
    "sigma_y": Domain(low=0),
    "mu_alpha": Domain(),
    "sigma_alpha": Domain(low=0),
    "lambda": Domain(-1, 1),
    "rho_over_sigma_alpha": Domain(high=0),
    "g1": Domain(low=0),
}


class Vertical(CommunitySpecification):
    """What the estimators of the vertical model have in common."""

    instruments: Literal["income_rank", "amenities"] | None = None
    """GMM's instruments for the public good, by default `income_rank`. In `two_stage`, giving it selects GMM."""
    exogenous: list[str] | None = None
    """Further instruments, beside income rank. By default, every amenity but the first."""
    intercept: bool | None = None
    """Add a constant to the public good. By default there is one only with `controls`."""
    controls: Texts = []
    """Further terms of the public good, whose signs are not checked."""
    fixed: dict[str, float] = {}
    """Parameters to hold at given values, by their names in estimates.csv, as in `{nu: 0.75}`."""
    rank: Literal["price", "income"] = "price"
    """What orders the communities in estimation. Welfare always orders them by price."""
    rank_degree: Annotated[int, Field(ge=1, le=8)] = 4
    """The degree of the polynomial in rank among the instruments."""
    starts: Annotated[int, Field(ge=1, le=1000)] = 8
    """The most starting values to try."""
    bootstrap: Replicates | None = None
    """Replicates. By default 50, or 1,000 at `--scale paper`, if a scenario uses the specification."""

    @property
    def all_fixed(self) -> dict[str, float]:
        """The fixed values, with rho_over_sigma_alpha too if both of its parts are fixed."""
        if "rho" in self.fixed and "sigma_alpha" in self.fixed:
            return self.fixed | {"rho_over_sigma_alpha": self.fixed["rho"] / self.fixed["sigma_alpha"]}
        return self.fixed

    @property
    def has_intercept(self) -> bool:
        """Whether the index has a constant. Controls always bring one."""
        return bool(self.intercept or self.controls)

    def fill_defaults(self, study: Study) -> None:
        super().fill_defaults(study)
        if self.exogenous is None:
            self.exogenous = self.amenities[1:]

    def domains(self) -> dict[str, Domain]:
        """The parameters that may be fixed, each with the values that it may take."""
        weights = {f"gamma_{amenity}": Domain() for amenity in self.amenities[1:]}
        return _DOMAINS | weights | ({"intercept": Domain()} if self.has_intercept else {})

    def problems(self, study: Study) -> Iterator[Problem]:
        yield from super().problems(study)
        if self.amenities and self.amenities[0] in study.bads:
            text = f"the first amenity has weight one, so it must be a good, not '{self.amenities[0]}'."
            yield Problem(("amenities",), text)
        yield from (Problem(("controls",), text) for text in control_problems(self.controls))
        if self.controls and self.intercept is False:
            yield Problem(("intercept",), "controls need an intercept, or their origins would matter. Remove this key.")
        yield from fixed_value_problems(self.fixed, self.domains())
        if {"rho", "sigma_alpha", "rho_over_sigma_alpha"} <= set(self.fixed):
            yield Problem(("fixed",), "any two of rho, sigma_alpha and rho_over_sigma_alpha fix the third. Remove one.")

    def numeric_columns(self) -> list[str]:
        return list(dict.fromkeys([*self.amenities, *(self.exogenous or [])]))

    def community_controls(self) -> list[str]:
        return self.controls

    def columns(self) -> list[str]:
        return [*self.numeric_columns(), *control_columns(self.controls)]

    def method(self) -> list[str]:
        """Phrases that name the estimator and its instruments, for the note to a table."""
        if self.instruments == "amenities":
            return [f"GMM on {' and '.join(self.numeric_columns())} and the rank of price that they predict"]
        return [f"GMM on {' and '.join(['income rank', *(self.exogenous or [])])}"]

    def particulars(self) -> list[str]:
        return [*super().particulars(), *([] if self.instruments == "amenities" else ["by the papers' method"])]

    def described(self) -> str:
        """The method and any departures from the defaults, as one line of a table's note."""
        words = self.method()
        if self.controls:
            words.append(f"with an intercept and controls for {' and '.join(self.controls)}")
        elif self.intercept:
            words.append("with an intercept")
        if self.variant != MAIN:
            words.append(f"on variant {self.variant}")
        if self.rank == "income":
            words.append("ranked by income")
        return ", ".join(word.replace("_", " ") for word in words)

    def fixed_eta(self) -> float | None:
        return self.fixed.get("eta")


class Stage1(Section):
    """The part of a specification that its first stage depends on."""

    variant: str
    rank: Literal["price", "income"]
    fixed: dict[str, float]
    free: list[str]
    starts: int


class Staged(Vertical):
    """An estimator that starts from Epple and Sieg's first stage."""

    estimator: Literal["nlls", "gmm"] = "nlls"
    """The second stage: non-linear least squares, or GMM."""
    free: list[Literal["nu", "eta"]] = []
    """The elasticities to estimate from sorting, and not from housing demand."""

    @model_validator(mode="after")
    def _instruments_select_gmm(self) -> Self:
        if self.instruments and self.estimator == "nlls":
            if "estimator" in self.model_fields_set:
                raise ValueError("instruments are for GMM. Remove estimator: nlls, or the instruments")
            self.estimator = "gmm"
        return self

    def problems(self, study: Study) -> Iterator[Problem]:
        yield from super().problems(study)
        for name in self.free:
            if name in self.fixed:
                yield Problem(("fixed", name), "it is also listed under free. Remove one.")

    def method(self) -> list[str]:
        """Name stage 2's estimator: GMM with its instruments, or nonlinear least squares."""
        return super().method() if self.estimator == "gmm" else ["nonlinear least squares"]

    def shared_stage(self) -> Stage1:
        fixed = {name: value for name, value in self.all_fixed.items() if name in STAGE1_PARAMETERS}
        free = [name for name in self.free if name in STAGE1_PARAMETERS]
        return Stage1(variant=self.variant, rank=self.rank, fixed=fixed, free=list(free), starts=self.starts)


class Anchorable(Vertical):
    """A model whose amenities' effects on price may come from an anchor, in place of its own index."""

    anchor: AnchorKey = None
    """The name of a design or benchmark, or each amenity's published slope."""
    income_elasticity: Annotated[float, Field(ge=-1, le=3)] | None = None
    """Under an anchor, the income elasticity of willingness to pay. By default, that of rent."""

    def problems(self, study: Study) -> Iterator[Problem]:
        yield from super().problems(study)
        if self.income_elasticity is not None and not self.anchor:
            yield Problem(("income_elasticity",), "it is for an anchored model. Give an anchor, or remove it.")

    def anchored_on(self) -> AnchorKey:
        return self.anchor


class TwoStage(Staged, Anchorable):
    """Epple and Sieg's two stages: fit communities' incomes, then explain the implied public goods by the amenities."""

    model: Literal["two_stage"]
    method_name = "Two-stage sorting"
    has_moving_costs = True


class Joint(Anchorable):
    """Sieg, Smith, Banzhaf and Walsh's GMM, which matches incomes, rents and public goods all at once."""

    model: Literal["joint"]
    method_name = "Joint sorting"
    has_moving_costs = True
    form: Literal["housing_and_income", "housing_only"] = "housing_and_income"
    """`housing_only` leaves out the quantiles of income, and treats income as latent."""
    weights: Literal["pooled", "robust"] = "pooled"
    """`pooled` gives the equations one covariance in all communities. `robust` estimates that of every moment."""
    mean_income: Positive | None = None
    """For `housing_only`, the area's mean income. By default it comes from `incomes`."""

    def method(self) -> list[str]:
        """Name the instruments, and then the form."""
        return [*super().method(), *(["without the moments of income"] if self.form == "housing_only" else [])]


SPECIFICATIONS = (TwoStage, Joint)
DESIGN = "vertical"
EXAMPLES = ()
