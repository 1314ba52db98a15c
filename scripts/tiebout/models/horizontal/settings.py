"""Specifications of the horizontal and dual-market models."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from tiebout.errors import suggestion
from tiebout.models.common.domains import PREFERENCE_DOMAINS, fixed_value_problems
from tiebout.models.common.settings import CommunitySpecification, Study
from tiebout.tables.sections import Positive, Problem

Draws = Annotated[int, Field(ge=20, le=1_000_000)]


class Tastes(CommunitySpecification):
    """The part of a horizontal or dual-market specification that xi and rho depend on."""

    has_moving_costs = True
    shift: list[str] = []
    """The amenities that are not positive, and must be moved above zero."""
    endogenous: str | None = None
    """The amenity that gets a control function."""
    xi: str | None = None
    """A column that holds the unobserved good. By default it is estimated."""
    xi_doubt: Annotated[float, Field(ge=0, le=0.95)] = 0.5
    """The greatest correlation of the unobserved good with the others that the outer bounds allow for."""
    caps: dict[str, Positive] = {}
    """The greatest MWTP for one unit of an amenity, or for one standard deviation of `xi`."""
    subgroup: str | None = None
    """The occupation in `households`, with no workplace, that identifies rho. By default, everyone."""
    fixed: dict[str, float] = {}
    """Values to hold for `rho`, `nu`, `eta` or `beta`."""
    income_bins: Annotated[int, Field(ge=2, le=100)] = 10
    """How many jobs share the partition, and how many income groups are made if there are no brackets."""

    def needed_tables(self) -> list[str]:
        """The tables that it reads, beyond those that every sorting model does."""
        return ["households"] if self.subgroup else []

    def problems(self, study: Study) -> Iterator[Problem]:
        yield from super().problems(study)
        yield from self.missing_tables(study, *self.needed_tables())
        named: dict[str, set] = {
            "shift": set(self.shift),
            "caps": set(self.caps) - {"xi"},
            "endogenous": {self.endogenous},
        }
        for key, names in named.items():
            for name in filter(None, names - set(self.amenities)):
                yield Problem((key,), f"'{name}' is not one of its amenities. {suggestion(name, self.amenities)}")
        if "xi" in self.amenities:
            text = "xi is the name of the unobserved good. Rename the column, or give it under the key xi."
            yield Problem(("amenities",), text)
        yield from fixed_value_problems(self.fixed, PREFERENCE_DOMAINS)

    def columns(self) -> list[str]:
        return [*self.amenities, self.xi] if self.xi else self.amenities

    def fixed_eta(self) -> float | None:
        return self.fixed.get("eta")

    def shared_stage(self) -> "Tastes":
        """Only the keys that xi and rho depend on, so that specifications that agree on them share one estimate."""
        return Tastes(**self.model_dump(include=set(Tastes.model_fields)))


class Horizontal(Tastes):
    """Sorting by households that weigh the amenities differently (Kuminoff). It gives bounds on willingness to pay."""

    model: Literal["horizontal"]
    method_name = "Bounds for varied tastes"
    draws: Draws | None = None
    """Draws from each region. By default 100, or 1,000 at `--scale paper`."""


class DualMarket(Tastes):
    """The horizontal model, in which workers also choose where to work (Kuminoff).

    It needs the tables households, wages and commutes.
    """

    model: Literal["dual_market"]
    method_name = "Bounds for choice of home and job"
    draws: Draws | None = None
    """Draws from each region. By default 100, or 1,000 at `--scale paper`."""
    min_households: Annotated[float, Field(ge=0)] = 0.0
    """Leave out locations with fewer households. The paper uses 500."""
    theta_limit: Positive = 1.5
    """The most that a worker could earn elsewhere, over the mean wage there."""
    hours_worked: Positive = 2000.0
    """Hours of work a year. With the next two, it sets the limit on the cost of commuting."""
    trips: Positive = 500.0
    """One-way trips to or from work a year."""
    hours_per_commute_unit: Positive = 1 / 60
    """The hours in one unit of `commute`. The default is for minutes."""

    def needed_tables(self) -> list[str]:
        """The tables of who works where, and of the wages and commutes that they choose among."""
        return ["households", "wages", "commutes"]

    def phi_limit(self, wage: Any, income: Any, nu: float) -> Any:
        """The phi at which an hour of commuting costs an hour's wage. `wage` and total `income` are for a year."""
        return wage / self.hours_worked * self.trips * self.hours_per_commute_unit / income**nu


SPECIFICATIONS = (Horizontal, DualMarket)
DESIGN = "horizontal"
EXAMPLES = ("kuminoff_example",)
