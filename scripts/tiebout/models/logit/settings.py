"""The specification of logit sorting."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from tiebout.models.common.anchor_settings import AnchorKey
from tiebout.models.common.domains import PREFERENCE_DOMAINS, Domain, fixed_value_problems
from tiebout.models.common.settings import CommunitySpecification, Study
from tiebout.tables.formulas.guard import control_columns, control_problems
from tiebout.tables.sections import Problem, Section, Texts

DEFAULT_ALPHA = 2.0
_DOMAINS = {"alpha": Domain(low=0), "nu": PREFERENCE_DOMAINS["nu"], "eta": PREFERENCE_DOMAINS["eta"]}
_NOT_TYPES = ("community", "income", "log_income", "lower", "upper", "households", "weight")


def _for_price(value: Any) -> Any:
    return value if isinstance(value, dict) else {"price": value}


class Choices(Section):
    """The part of a specification that its first stage depends on."""

    variant: str
    amenities: list[str]
    controls: list[str]
    types: list[str]


class Logit(CommunitySpecification):
    """Logit sorting by households that differ in log income, and in any further types."""

    model: Literal["logit"]
    method_name = "Logit sorting"
    types: Texts = []
    """Further columns of `incomes` by which households differ."""
    controls: Texts = []
    """Further attributes of the communities, as for `hedonic`."""
    instruments: Annotated[dict[Literal["price"], Texts], BeforeValidator(_for_price)] = {}
    """Instruments for price, with which alpha is estimated, as in `{price: [columns]}`."""
    fixed: dict[str, float] = {}
    """Values to hold for `alpha`, `nu` or `eta`. Without instruments, alpha is 2 by default."""
    anchor: AnchorKey = None
    """The name of a design or benchmark, or each amenity's published slope."""

    @property
    def price_instruments(self) -> list[str]:
        """The columns of the communities table that instrument price."""
        return self.instruments.get("price", [])

    def problems(self, study: Study) -> Iterator[Problem]:
        yield from super().problems(study)
        yield from (Problem(("controls",), text) for text in control_problems(self.controls))
        yield from fixed_value_problems(self.fixed, _DOMAINS)
        if self.price_instruments and "alpha" in self.fixed:
            yield Problem(("instruments",), "they estimate alpha, which is also fixed. Remove one.")
        if set(self.price_instruments) & {*self.amenities, *self.controls, "price"}:
            yield Problem(("instruments",), "list columns that are not the price, an amenity or a control.")
        for name in filter(_NOT_TYPES.__contains__, self.types):
            yield Problem(("types",), f"'{name}' is not a further type. Log income is always one, so remove it.")

    def anchored_on(self) -> AnchorKey:
        return self.anchor

    def household_types(self) -> list[str]:
        return self.types

    def community_controls(self) -> list[str]:
        return self.controls

    def columns(self) -> list[str]:
        return [*self.amenities, *self.price_instruments, *self.types, *control_columns(self.controls)]

    def fixed_eta(self) -> float | None:
        return self.fixed.get("eta")

    def shared_stage(self) -> Choices:
        types = list(dict.fromkeys(self.types))
        return Choices(variant=self.variant, amenities=self.amenities, controls=self.controls, types=types)


SPECIFICATIONS = (Logit,)
DESIGN = "logit"
EXAMPLES = ()
