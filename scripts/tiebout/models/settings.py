"""A study, as every family sees it. Each family adds its own kinds of specification."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import Field, SerializeAsAny

from tiebout.housing.settings import Hedonic, HousingSettings
from tiebout.sections import Name, OneOrMore, Problem, Section
from tiebout.tables.formula_guard import formula_columns
from tiebout.tables.settings import Change, Data, Exposure, TableSettings

MAIN = "main"
TRANSFER_NEEDS = "a transfer needs model: voting, and an amount for each household under add or column."


class Specification(Section):
    """One model, and the choices made in estimating it."""

    if TYPE_CHECKING:
        model: Any  # each family's own literal

    variant: Name = MAIN

    def fill_defaults(self, study: "Study") -> None:
        """Set the keys that default to the study's. `study` is this specification's variant."""

    def problems(self, study: "Study") -> Iterator[Problem]:
        """Keys that are valid alone but contradict each other."""
        return iter(())

    def scenario_problems(self, scenario: "Scenario") -> Iterator[Problem]:
        if scenario.transfer:
            yield Problem(("transfer",), TRANSFER_NEEDS)

    def valued_amenities(self) -> list[str]:
        """The columns that a scenario may change."""
        raise NotImplementedError

    def columns(self) -> list[str]:
        """Every column that it names, apart from its `identifiers`."""
        return self.valued_amenities()

    def identifiers(self) -> list[str]:
        """The columns that it uses only to tell rows apart."""
        return []

    def formulas(self) -> list[str]:
        """Its own formulas on the sales."""
        return []

    def fixed_eta(self) -> float | None:
        return None

    def shared_stage(self) -> Section | None:
        """The settings of a first stage that other specifications may share."""
        return None


class CommunitySpecification(Specification):
    """A model whose amenities are columns of the communities table."""

    amenities: list[str] = []

    def fill_defaults(self, study: "Study") -> None:
        self.amenities = self.amenities or study.amenities

    def problems(self, study: "Study") -> Iterator[Problem]:
        yield from self.missing_tables(study, "communities", "incomes")
        if not self.amenities:
            yield Problem((), "no amenities are named. List them under amenities, a good first.")

    def missing_tables(self, study: "Study", *tables: str) -> Iterator[Problem]:
        for table in tables:
            if not study.data.gives(table):
                yield Problem((), f"model {self.model} needs the {table} table. Name its file under data.")

    def valued_amenities(self) -> list[str]:
        return self.amenities


class Scenario(Section):
    specification: Name
    change: dict[str, Change] = {}
    transfer: Change | None = None
    supply_elasticity: Annotated[list[Annotated[float, Field(ge=0)]], OneOrMore, Field(min_length=1)] = [0.0]

    def described(self) -> str:
        """The policy in words, as in 'smog falls by 20%'."""
        parts = []
        for amenity, change in self.change.items():
            if change.column is not None:
                text = f"{amenity} moves to the levels in {change.column}"
            elif change.scale is not None:
                text = f"{amenity} {'rises' if change.scale > 1 else 'falls'} by {100 * abs(change.scale - 1):g}%"
            else:
                text = f"{amenity} {'rises' if (change.add or 0) > 0 else 'falls'} by {abs(change.add or 0):g}"
            parts.append(text + (f" in {', '.join(change.only)}" if change.only else ""))
        if transfer := self.transfer:
            amount = f"{transfer.add:g}" if transfer.column is None else f"the amount in {transfer.column}"
            parts.append(f"{', '.join(transfer.only or ['every community'])} gets {amount} for each household")
        return " and ".join(parts) or "nothing changes"


class Variant(Section):
    """The study's tables or price index, with some of them replaced."""

    data: Data = Data()
    hedonic: Hedonic | None = None


class MonteCarlo(Section):
    """The count of replicates at each scale, and how many make one job."""

    design: str
    quick: Annotated[int, Field(ge=2, le=100_000)]
    paper: Annotated[int, Field(ge=2, le=100_000)]
    batch: Annotated[int, Field(ge=1)] = 50


class Study(HousingSettings):
    name: Name
    title: str = ""
    description: str = ""
    source: Name | None = None
    simulated: bool = False
    seed: Annotated[int, Field(ge=0)] = 0
    data: Data = Data()
    exposure: dict[str, Exposure] = {}
    amenities: list[str] = []
    bads: list[str] = []
    variants: dict[Name, Variant] = {}
    specifications: dict[Name, SerializeAsAny[Specification]] = {}
    scenarios: dict[Name, Scenario] = {}
    monte_carlo: MonteCarlo | None = None
    examples: list[str] = []

    def variant(self, name: str) -> Self:
        """The study as one variant sees it, with that variant's specifications and scenarios alone."""
        changes = self.variants.get(name, Variant())
        specifications = {key: spec for key, spec in self.specifications.items() if spec.variant == name}
        data = self.data.model_copy(update={key: getattr(changes.data, key) for key in changes.data.model_fields_set})
        scenarios = {key: value for key, value in self.scenarios.items() if value.specification in specifications}
        update = {"data": data, "hedonic": changes.hedonic or self.hedonic}
        return self.model_copy(update=update | {"specifications": specifications, "scenarios": scenarios})

    def variant_names(self) -> list[str]:
        return list(dict.fromkeys([MAIN, *(spec.variant for spec in self.specifications.values())]))

    def shared_stage_owner(self, name: str) -> str:
        """The first specification with the same shared stage, so that it is estimated once."""
        stage = self.specifications[name].shared_stage()
        return next(key for key, spec in self.specifications.items() if spec.shared_stage() == stage)

    def fill_defaults(self) -> None:
        """Set the keys that default to other keys."""
        for spec in self.specifications.values():
            spec.fill_defaults(self.variant(spec.variant))
        if self.demand.instruments is None:
            self.demand.instruments = self.amenities
        # An Engel-curve index should rest on the elasticity that the specifications fix, if they agree on one.
        etas = {eta for spec in self.specifications.values() if (eta := spec.fixed_eta()) is not None}
        if "eta" not in self.assumed.model_fields_set and len(etas) == 1 and -1 < min(etas) <= 0:
            self.assumed.eta = min(etas)

    def housing_settings(self) -> HousingSettings:
        return HousingSettings(**{key: getattr(self, key) for key in HousingSettings.model_fields})

    def table_settings(self) -> TableSettings:
        """Scenarios are left out, so that editing one never reads the tables again."""
        columns = [*self.amenities, *self.bads, *self.exposure, *(self.demand.instruments or [])]
        if self.hedonic:
            columns += formula_columns(self.hedonic.formula)
        identifiers = set()
        for spec in self.specifications.values():
            columns += spec.columns()
            identifiers |= set(spec.identifiers())
        if self.data.has_geography:  # only the columns that are named reach the communities
            changes = [change for item in self.scenarios.values() for change in (*item.change.values(), item.transfer)]
            columns += [change.column for change in changes if change and change.column]
        return TableSettings(
            data=self.data,
            exposure=self.exposure,
            columns=sorted({*columns, *identifiers}),
            identifiers=sorted(identifiers - set(columns)),
        )

    @property
    def has_prices(self) -> bool:
        return self.data.gives("communities") and self.data.incomes is not None
