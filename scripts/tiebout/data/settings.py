"""The sections of a study file. Unknown keys are errors."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, model_validator

# Names become file names and shell words, so they are kept plain.
NAME_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}"
Name = Annotated[str, StringConstraints(pattern=f"^{NAME_PATTERN}$")]
Positive = Annotated[float, Field(gt=0)]
Rate = Annotated[float, Field(ge=0, lt=1)]
Replicates = Annotated[int, Field(ge=0, le=100_000)]
Draws = Annotated[int, Field(ge=20, le=1_000_000)]
MAIN = "main"
STAGE1_PARAMETERS = ("mu_y", "sigma_y", "lambda", "nu", "rho_over_sigma_alpha")


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


OneOrMore = BeforeValidator(_as_list)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True)


class Between(Section):
    """Keep the rows in a range, less those with some values."""

    min: float | None = None
    max: float | None = None
    exclude: Annotated[list[str], OneOrMore] = []

    @property
    def limits(self) -> tuple[float, float] | None:
        if self.min is None and self.max is None:
            return None
        return -float("inf") if self.min is None else self.min, float("inf") if self.max is None else self.max


class TableFile(Section):
    """One input file, and how to read it."""

    file: str
    columns: dict[str, str] = {}
    sheet: str | None = None
    header_row: Annotated[int, Field(ge=1)] | None = None
    delimiter: Annotated[str, Field(min_length=1, max_length=1)] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    where: dict[str, Between | Annotated[list[str], OneOrMore]] = {}
    drop_missing: Annotated[list[str], OneOrMore] = []
    drop_unmatched: bool = False
    footnote_marks: bool = False
    quantile: Annotated[float, Field(gt=0, lt=1)] | None = None
    top_code: Positive | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str) else value


Files = Annotated[list[TableFile], OneOrMore, Field(min_length=1)]


class Data(Section):
    communities: Files | None = None
    incomes: TableFile | None = None
    nonwage_incomes: TableFile | None = None
    housing: TableFile | None = None
    sales: TableFile | None = None
    housing_stock: TableFile | None = None
    monitors: TableFile | None = None
    households: TableFile | None = None
    wages: TableFile | None = None
    commutes: TableFile | None = None

    def files(self) -> dict[str, list[TableFile]]:
        return {table: _as_list(value) for table, value in self if value is not None}


class Exposure(Section):
    """How a monitored amenity reaches a house: averaged over the monitors' years, or matched to the year of sale."""

    method: Literal["nearest", "inverse_distance"] = "nearest"
    years: Literal["average", "matched"] = "average"

    @model_validator(mode="before")
    @classmethod
    def _from_method(cls, value: Any) -> Any:
        return {"method": value} if isinstance(value, str) else value


class Hedonic(Section):
    formula: str


class UserCost(Section):
    """Poterba's annual cost of owning a house, per unit of its value."""

    interest: Rate = 0.035
    income_tax: Rate = 0.0
    risk_premium: Rate = 0.02
    depreciation: Rate = 0.025
    appreciation: float = 0.03
    property_tax: Rate = 0.01

    @property
    def before_property_tax(self) -> float:
        return (1 - self.income_tax) * self.interest + self.risk_premium + self.depreciation - self.appreciation

    @model_validator(mode="after")
    def _positive(self) -> "UserCost":
        if self.before_property_tax <= 0:
            raise ValueError("appreciation exceeds the costs of owning, so rents would be negative; lower it")
        return self


class Assumed(Section):
    """Housing demand, where the data cannot estimate it."""

    eta: Annotated[float, Field(gt=-1, le=0)] = -0.3
    nu: Annotated[float, Field(gt=0, lt=2)] | None = None
    housing_share: Annotated[float, Field(gt=0, lt=1)] = 0.25


class Demand(Section):
    estimator: Literal["ols", "2sls"] = "ols"
    quantiles: list[Annotated[float, Field(gt=0, lt=1)]] | None = None
    instruments: list[str] | None = None


class Specification(Section):
    variant: Name = MAIN


class Vertical(Specification):
    """What the estimators of the vertical model have in common."""

    amenities: list[str] = []
    exogenous: list[str] | None = None
    fixed: dict[str, float] = {}
    rank: Literal["price", "income"] = "price"
    rank_degree: Annotated[int, Field(ge=1, le=8)] = 4
    starts: Annotated[int, Field(ge=1, le=1000)] = 8
    bootstrap: Replicates | None = None

    @property
    def all_fixed(self) -> dict[str, float]:
        if "rho" in self.fixed and "sigma_alpha" in self.fixed:
            return self.fixed | {"rho_over_sigma_alpha": self.fixed["rho"] / self.fixed["sigma_alpha"]}
        return self.fixed


class Stage1(Specification):
    """The part of a specification that its first stage depends on."""

    rank: Literal["price", "income"]
    fixed: dict[str, float]
    free: list[str]
    starts: int


class Staged(Vertical):
    """An estimator that starts from Epple and Sieg's first stage."""

    estimator: Literal["nlls", "gmm"] = "nlls"
    free: list[Literal["nu", "eta"]] = []

    def shared_stage(self) -> Stage1:
        fixed = {name: value for name, value in self.all_fixed.items() if name in STAGE1_PARAMETERS}
        free = [name for name in self.free if name in STAGE1_PARAMETERS]
        return Stage1(variant=self.variant, rank=self.rank, fixed=fixed, free=list(free), starts=self.starts)


class TwoStage(Staged):
    model: Literal["two_stage"]


class Voting(Staged):
    model: Literal["voting"]
    slope: Literal["myopic", "flexible", "utility_taking"] = "flexible"
    conditions: Literal["voting", "locational", "both"] = "voting"
    supply_elasticity: Positive = 3.0


class Joint(Vertical):
    model: Literal["joint"]
    form: Literal["housing_and_income", "housing_only"] = "housing_and_income"
    weights: Literal["pooled", "robust"] = "pooled"
    mean_income: Positive | None = None


class Tastes(Specification):
    """The part of a horizontal or dual-market specification that xi and rho depend on."""

    amenities: list[str] = []
    shift: list[str] = []
    endogenous: str | None = None
    xi: str | None = None
    caps: dict[str, Positive] = {}
    subgroup: str | None = None
    fixed: dict[str, float] = {}
    income_bins: Annotated[int, Field(ge=2, le=100)] = 10

    def shared_stage(self) -> "Tastes":
        return Tastes(**self.model_dump(include=set(Tastes.model_fields)))


class Horizontal(Tastes):
    model: Literal["horizontal"]
    draws: Draws | None = None


class DualMarket(Tastes):
    model: Literal["dual_market"]
    draws: Draws | None = None
    min_households: Annotated[float, Field(ge=0)] = 0.0
    theta_limit: Positive = 1.5
    hours_worked: Positive = 2000.0
    trips: Positive = 500.0
    hours_per_commute_unit: Positive = 1 / 60

    def phi_limit(self, wage: Any, income: Any, nu: float) -> Any:
        """The phi at which an hour of commuting costs an hour's wage."""
        return wage / self.hours_worked * self.trips * self.hours_per_commute_unit / income**nu


class Cuts(Section):
    """Bishop and Timmins's sample cuts. None applies unless it is set."""

    deflator: str | None = None
    built_by_sale: bool = False
    appreciation: Positive | None = None
    rank_change: Annotated[float, Field(gt=0, lt=1)] | None = None
    price_tails: Annotated[float, Field(gt=0, lt=0.5)] | None = None
    complete: list[str] = []
    most_sales: Annotated[int, Field(ge=1)] | None = None
    one_sale_a_year: bool = False
    ranges: dict[str, tuple[float | None, float | None]] = {}

    def limits(self, column: str) -> tuple[float, float]:
        low, high = self.ranges[column]
        return -float("inf") if low is None else low, float("inf") if high is None else high


class Gradient(Specification):
    """The part of an mwtp specification that its first stage depends on."""

    amenity: Annotated[list[str], OneOrMore, Field(min_length=1, max_length=5)]
    market: str | None = None
    effects: str | None = None
    controls: str | None = None
    gradient: Literal["log_linear", "quadratic", "spline"] = "log_linear"
    knots: Annotated[int, Field(ge=3, le=20)] = 4
    price: Literal["fitted", "observed"] = "fitted"
    annual_rate: Annotated[float, Field(gt=0, le=1)] = 0.05
    cuts: Cuts = Cuts()

    @property
    def amenities(self) -> list[str]:
        return self.amenity

    def shared_stage(self) -> "Gradient":
        return Gradient(**self.model_dump(include=set(Gradient.model_fields)))


class Mwtp(Gradient):
    model: Literal["mwtp"]
    buyers: list[str] = []
    by_market: list[Literal["intercept", "buyers", "sigma"]] = ["intercept"]
    form: Literal["linear", "multiplicative"] = "linear"
    estimator: Literal["likelihood", "ils"] = "likelihood"


VerticalSpecification = TwoStage | Joint | Voting
AnySpecification = Annotated[VerticalSpecification | Horizontal | DualMarket | Mwtp, Field(discriminator="model")]


class Change(Section):
    """New levels of one amenity."""

    scale: float | None = None
    add: float | None = None
    column: str | None = None
    only: Annotated[list[str], OneOrMore] | None = None

    @model_validator(mode="after")
    def _exactly_one(self) -> "Change":
        if [self.scale, self.add, self.column].count(None) != 2:
            raise ValueError("give exactly one of scale, add and column")
        if (self.scale or 0) < 0:
            raise ValueError("scale multiplies the level, so cannot be negative. For 10% less, write scale: 0.9")
        return self


class Scenario(Section):
    specification: Name
    change: dict[str, Change] = {}
    transfer: Change | None = None
    supply_elasticity: Annotated[list[Annotated[float, Field(ge=0)]], OneOrMore, Field(min_length=1)] = [0.0]


class Variant(Section):
    """The study's tables or price index, with some of them replaced."""

    data: Data = Data()
    hedonic: Hedonic | None = None


class MonteCarlo(Section):
    """The count of replicates at each scale, and how many make one job."""

    design: Literal["vertical", "voting", "horizontal", "mwtp_tables"]
    quick: Annotated[int, Field(ge=2, le=100_000)]
    paper: Annotated[int, Field(ge=2, le=100_000)]
    batch: Annotated[int, Field(ge=1)] = 50


class HousingSettings(Section):
    """The part of a study that prices and housing demand depend on."""

    hedonic: Hedonic | None = None
    user_cost: UserCost = UserCost()
    assumed: Assumed = Assumed()
    demand: Demand = Demand()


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
    specifications: dict[Name, AnySpecification] = {}
    scenarios: dict[Name, Scenario] = {}
    monte_carlo: MonteCarlo | None = None
    examples: list[Literal["kuminoff_example", "implicit_prices_example"]] = []

    def vertical(self, name: str) -> VerticalSpecification:
        spec = self.specifications[name]
        assert isinstance(spec, VerticalSpecification)
        return spec

    def replicates(self, name: str, default: int) -> int:
        """Unless it says otherwise, a specification is bootstrapped when a scenario uses it."""
        asked = getattr(self.specifications[name], "bootstrap", 0)
        return default * any(item.specification == name for item in self.scenarios.values()) if asked is None else asked

    def variant(self, name: str) -> "Study":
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
        """The first specification with the same stage 1, xi and rho, or gradient, so that it is estimated once."""
        stages = {
            key: spec.shared_stage()
            for key, spec in self.specifications.items()
            if isinstance(spec, Staged | Tastes | Gradient)
        }
        return next(key for key, stage in stages.items() if stage == stages[name])

    @property
    def has_prices(self) -> bool:
        return self.data.communities is not None and self.data.incomes is not None
