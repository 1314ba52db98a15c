"""A study, as every family sees it. Each family adds its own kinds of specification."""

import hashlib
import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, SerializeAsAny, field_serializer

from tiebout.errors import suggestion
from tiebout.housing.settings import Hedonic, HousingSettings, Money
from tiebout.models.common.anchor_settings import AnchorKey
from tiebout.models.common.scenario import Label, Scenario
from tiebout.tables.column_names import is_named_as_code
from tiebout.tables.formulas.guard import formula_columns
from tiebout.tables.sections import Name, Problem, Section, as_list
from tiebout.tables.settings import AllData, Data, Derivations, Exposure, TableFile, TableSettings, derivation_inputs

MAIN = "main"
ASSOCIATION, DESIGN, GIVEN = "association", "design", "given"
PaperName = Literal["epple_sieg", "epple_romer_sieg", "sieg_smith_banzhaf_walsh", "kuminoff", "bishop_timmins"]
TRANSFER_NEEDS = "a transfer needs model: voting, and an amount for each household under add or column."


class Specification(Section):
    """One model, and the choices made in estimating it."""

    if TYPE_CHECKING:
        model: Any  # each family's own literal

    variant: Name = MAIN
    """The variant of the tables that it uses."""
    title: str = ""
    """What the report calls it."""
    method_name: ClassVar[str] = ""
    has_moving_costs: ClassVar[bool] = False
    counts_households: ClassVar[bool] = False
    can_anchor: ClassVar[bool] = False
    is_given: ClassVar[bool] = False
    pictures: ClassVar[str] = ""  # how the name begins of the figure that shows its comparison

    def fill_defaults(self, study: "Study") -> None:
        """Set the keys that default to the study's. `study` is this specification's variant."""

    def problems(self, study: "Study") -> Iterator[Problem]:
        """Keys that are valid alone but contradict each other."""
        return iter(())

    def scenario_problems(self, scenario: Scenario) -> Iterator[Problem]:
        """Yield what a scenario asks for that this model cannot value."""
        if scenario.transfer:
            yield Problem(("transfer",), TRANSFER_NEEDS)

    def valued_amenities(self) -> list[str]:
        """The columns that a scenario may change."""
        raise NotImplementedError

    def designed_amenity(self) -> str | None:
        """The amenity, if any, whose slope comes from a border, a change over time or an outside instrument."""
        return None

    def what_it_compares(self) -> str:
        """If it is a design, what follows 'It compares'."""
        return "places that an outside instrument treated differently"

    def particulars(self) -> list[str]:
        """What sets it apart from others of its model, in a few words each and with the most telling first."""
        controls = ["group effects" if term == "group" else term for term in self.community_controls()]
        return [f"with {' and '.join(controls)}"] if controls else []

    def anchored_on(self) -> AnchorKey:
        return None

    def household_types(self) -> list[str]:
        """The further columns of the incomes table by which it tells households apart."""
        return []

    def columns(self) -> list[str]:
        """Every column that it names, apart from its `identifiers`."""
        return self.valued_amenities()

    def identifiers(self) -> list[str]:
        """The columns that it uses only to tell rows apart."""
        return []

    def periods(self) -> list[str]:
        """The columns of the sales that must count periods one after another."""
        return []

    def dates(self) -> list[str]:
        """The columns that it reads as dates, if the sales have them."""
        return []

    def optional_identifiers(self) -> list[str]:
        """Those that it uses if the sales have them."""
        return []

    def made_columns(self) -> list[str]:
        """Amenities that it makes for itself, and that no table need have."""
        return []

    def formulas(self) -> list[str]:
        return []

    def fixed_eta(self) -> float | None:
        """The price elasticity of housing demand, if this specification fixes it."""
        return None

    def community_controls(self) -> list[str]:
        """Its controls from the communities table, which another specification could be tried with."""
        return []

    def shared_stage(self) -> Section | None:
        """The settings of a first stage that other specifications may share."""
        return None


def instrument_problems(instruments: dict[str, list[str]], amenities: list[str]) -> Iterator[Problem]:
    """One amenity may have outside instruments, none of which is an amenity itself."""
    if len(instruments) > 1:
        yield Problem(("instruments",), "give them for one amenity, and use another specification for the next.")
    for amenity, columns in instruments.items():
        if amenity not in amenities:
            yield Problem(("instruments", amenity), f"not an amenity here. {suggestion(amenity, amenities)}")
        elif not columns or set(columns) & set(amenities):
            yield Problem(("instruments", amenity), "list one or more columns that are not amenities.")


class CommunitySpecification(Specification):
    """A model whose amenities are columns of the communities table."""

    counts_households: ClassVar[bool] = True
    amenities: list[str] = []
    """Its own amenities. By default, the study's."""

    def fill_defaults(self, study: "Study") -> None:
        """Take the study's amenities, unless this specification lists its own."""
        self.amenities = self.amenities or study.amenities

    def problems(self, study: "Study") -> Iterator[Problem]:
        """Require the communities and incomes tables, and at least one amenity."""
        yield from self.missing_tables(study, "communities", "incomes")
        if not self.amenities:
            yield Problem((), "no amenities are named. List them under amenities, a good first.")

    def missing_tables(self, study: "Study", *tables: str) -> Iterator[Problem]:
        """Yield a problem for each of `tables` that the study does not supply."""
        for table in tables:
            if not study.data.gives(table):
                yield Problem((), f"model {self.model} needs the {table} table. Name its file under data.")

    def valued_amenities(self) -> list[str]:
        """A scenario may change any of the specification's amenities."""
        return self.amenities


class Variant(Section):
    """The study's tables or price index, with some of them replaced."""

    data: Data = Data()
    """The tables to replace. `null` removes one."""
    hedonic: Hedonic | None = None
    """Another regression for prices."""

    @field_serializer("data", mode="wrap")
    def _only_what_it_replaces(self, data: Data, dumped: Callable[[Data], dict[str, Any]]) -> dict[str, Any]:
        """A table that it leaves alone must not come back as one that it removes."""
        return {table: keys for table, keys in dumped(data).items() if table in data.model_fields_set}


class MonteCarlo(Section):
    """The count of replicates at each scale, and how many make one job."""

    design: str
    quick: Annotated[int, Field(ge=2, le=100_000)]
    """The number of replicates by default."""
    paper: Annotated[int, Field(ge=2, le=100_000)]
    """The number of replicates at `--scale paper`."""
    batch: Annotated[int, Field(ge=1)] = 50
    """How many replicates make one job."""


class Study(HousingSettings):
    """The data, the models to estimate on them (specifications), and the policies to value (scenarios)."""

    name: Name
    """The study's folder among the results."""
    title: str = ""
    """The report's heading."""
    description: str = ""
    """A paragraph for the report."""
    source: Name | None = None
    """For a shipped study, the module that builds its tables."""
    simulated: bool = False
    """Label every output as simulated."""
    replicates: PaperName | None = None
    """The paper whose original data the study has, so that its numbers are scored as replications."""
    currency: str = ""
    """A sign or word for money in the report, such as `$` or `EUR`."""
    money: Money = Money()
    """The year of money, and how a yearly benefit is discounted."""
    labels: dict[str, Label] = {}
    """The report's words for a column, as in `{ozone: {name: ozone, unit: ppb}}`."""
    sensitivity: bool = True
    """Estimate each answer again under the robustness checks."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The seed for starting values, bootstraps and draws."""
    data: Data = Data()
    """The input tables."""
    derive: Derivations = {}
    """New columns of the communities, once they are joined and pooled, as in `{spending: budget / households}`."""
    exposure: dict[str, Exposure] = {}
    """For each amenity that comes from `monitors`, how it reaches a home, as in `{ozone: nearest}`."""
    amenities: list[str] = []
    """Columns of `communities`. In the vertical models the first must be a good, and has the weight one."""
    bads: list[str] = []
    """The amenities of which less is better."""
    variants: dict[Name, Variant] = {}
    """Named replacements for `data` or `hedonic`, such as another set of communities."""
    specifications: dict[Name, SerializeAsAny[Specification]] = {}
    scenarios: dict[Name, Scenario] = {}
    """The policies to value, each under a name of your choice."""
    monte_carlo: MonteCarlo | None = None
    examples: list[str] = []

    def variant(self, name: str) -> Self:
        """The study as one variant sees it, with that variant's specifications and scenarios alone."""
        changes = self.variants.get(name, Variant())
        specifications = {key: spec for key, spec in self.specifications.items() if spec.variant == name}
        data = self.data.model_copy(update={key: getattr(changes.data, key) for key in changes.data.model_fields_set})
        scenarios = {key: value for key, value in self.scenarios.items() if value.valued_by in specifications}
        update = {"data": data, "hedonic": changes.hedonic or self.hedonic}
        return self.model_copy(update=update | {"specifications": specifications, "scenarios": scenarios})

    def variant_names(self) -> list[str]:
        """The main variant, and then each other one that some specification uses."""
        return list(dict.fromkeys([MAIN, *(spec.variant for spec in self.specifications.values())]))

    def anchor_source(self, name: str) -> str | None:
        anchor = self.specifications[name].anchored_on()
        return anchor if isinstance(anchor, str) else None

    def evidence(self, scenario: Scenario) -> str:
        """What a scenario's answer rests on, for comparison.csv. An anchored answer rests on its anchor."""
        spec = self.specifications[self.anchor_source(scenario.valued_by) or scenario.valued_by]
        if spec.anchored_on() or spec.is_given:
            return GIVEN
        return DESIGN if set(scenario.change) == {spec.designed_amenity()} else ASSOCIATION

    def community_controls(self) -> list[str]:
        return sorted({term for spec in self.specifications.values() for term in spec.community_controls()})

    def shared_stage_owner(self, name: str) -> str:
        """The first specification with the same shared stage, so that it is estimated once."""
        stage = self.specifications[name].shared_stage()
        return next(key for key, spec in self.specifications.items() if spec.shared_stage() == stage)

    def fill_defaults(self) -> None:
        """Set the keys that default to other keys."""
        self._split_scenarios()
        for spec in self.specifications.values():
            spec.fill_defaults(self.variant(spec.variant))
        if self.demand.instruments is None:
            self.demand.instruments = self.amenities
        # An Engel-curve index should rest on the elasticity that the specifications fix, if they agree on one.
        fixed_etas = [spec.fixed_eta() for spec in self.specifications.values()]
        etas = {eta for eta in fixed_etas if eta is not None}
        if "eta" not in self.assumed.model_fields_set and len(etas) == 1 and -1 < min(etas) <= 0:
            self.assumed.eta = min(etas)

    def _split_scenarios(self) -> None:
        """Replace each scenario that lists several specifications by one for each, named 'scenario-specification'."""
        scenarios: dict[str, Scenario] = {}
        for name, scenario in self.scenarios.items():
            names = list(dict.fromkeys(as_list(scenario.specification)))
            several = len(names) > 1
            known = [key for key in names if key in self.specifications]
            with_costs = [key for key in known if self.specifications[key].has_moving_costs]
            for spec in names:
                key = f"{name}-{spec}" if several else name
                # A name that is taken, or too long to be valid, ends in a hash instead.
                if several and (key in self.scenarios or key in scenarios or len(key) > 64):
                    key = f"{key[:55]}-{hashlib.sha256(f'{name} {spec}'.encode()).hexdigest()[:8]}"
                update = {"specification": spec, "listed_under": name if several else scenario.listed_under}
                if with_costs and spec not in with_costs:  # in a comparison, the cost is for those that can use it
                    update["moving_cost"] = None
                scenarios[key] = scenario.model_copy(update=update)
        self.scenarios = scenarios

    def policy_name(self, scenario: str) -> str:
        """A scenario's name in the study file, before any split."""
        return self.scenarios[scenario].listed_under or scenario

    def tests_sensitivity(self, scenario: str) -> bool:
        """Whether a scenario is valued again under the robustness checks. Its own key overrides the study's."""
        own = self.scenarios[scenario].sensitivity
        return self.sensitivity if own is None else own

    def housing_settings(self) -> HousingSettings:
        """Only the keys that prices and housing demand depend on."""
        return HousingSettings(**{key: getattr(self, key) for key in HousingSettings.model_fields})

    def table_settings(self) -> TableSettings:
        """What the clean tables depend on. Of a scenario, only the areas that it lies around count."""
        columns = [*self.exposure, *(self.demand.instruments or [])]
        if not self.specifications or any(spec.variant == MAIN for spec in self.specifications.values()):
            columns += [*self.amenities, *self.bads]  # another variant need have only what its specifications name
        specs = self.specifications.values()
        made = {name for spec in specs for name in spec.made_columns()}
        columns = [*(name for name in columns if name not in made), *derivation_inputs(self.derive)]
        if self.hedonic:
            columns += formula_columns(self.hedonic.formula)
        identifiers = set()
        for spec in specs:
            columns += spec.columns()
            identifiers |= set(spec.identifiers())
        optional = {name for spec in specs for name in spec.optional_identifiers()}
        changes = [change for scenario in self.scenarios.values() for change in scenario.changes()]
        arounds = {item.column: item for item in sorted(filter(None, (change.around for change in changes)), key=str)}
        shapes = {item.file: TableFile(file=item.file) for item in arounds.values() if item.file}
        settings = TableSettings(
            data=AllData(**dict(self.data), index=self.money.index, shapes=shapes),
            arounds=list(arounds.values()),
            exposure=self.exposure,
            derive=self.derive,
            types=sorted({name for spec in specs for name in spec.household_types()}),
            periods=sorted({name for spec in specs for name in spec.periods()}),
            dates=sorted({name for spec in specs for name in spec.dates()}),
            only_sales_count=self._has_only_models_of_sales(),
            columns=sorted({*columns, *identifiers}),
            identifiers=sorted((identifiers | optional) - set(columns)),
        )
        return self._for_geography(settings) if self.data.has_geography else settings

    def _has_only_models_of_sales(self) -> bool:
        specs = self.specifications.values()
        return bool(specs) and not any(spec.counts_households for spec in specs)

    def _for_geography(self, settings: TableSettings) -> TableSettings:
        """Add what building communities from a geography needs. Only named columns reach them, so scenarios count."""
        specs = self.specifications.values()
        of_sales = formula_columns(self.hedonic.formula) if self.hedonic else []
        for spec in specs:
            if spec.formulas():
                of_sales += [*spec.columns(), *spec.identifiers()]
        new_levels = {}
        for scenario in self.scenarios.values():
            for amenity, change in (*scenario.change.items(), ("", scenario.transfer)):
                if change and change.column:
                    new_levels[change.column] = amenity
        controls = [name for spec in specs for name in spec.community_controls()]
        # The column in each C(column) or C(column, contrast).
        categories = re.findall(r"\bC\(\s*`?([^(),`]+?)`?\s*[,)]", " ".join(controls))
        if self.data.parts:  # a code must not be averaged over them
            categories += filter(is_named_as_code, controls)
        update = {
            "columns": sorted({*settings.columns, *new_levels}),
            "identifiers": sorted({*settings.identifiers, *categories}),
            "of_sales": sorted(set(of_sales)),
            "new_levels": new_levels,
        }
        return settings.model_copy(update=update)

    @property
    def has_prices(self) -> bool:
        """Whether the study has the tables from which communities' prices are found."""
        return self.data.gives("communities") and self.data.incomes is not None
