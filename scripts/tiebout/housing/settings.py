"""The sections of a study file that prices and housing demand depend on."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from tiebout.tables.sections import Rate, Section
from tiebout.tables.settings import TableFile


class Hedonic(Section):
    """The regression that gives prices from sales, as in 'log(price) ~ log(sqft)'. Community effects are added."""

    formula: str
    """It begins `log(price) ~`. An effect for each community is added."""


class UserCost(Section):
    """Poterba's annual cost of owning a house, per unit of its value."""

    interest: Rate = 0.035
    """The yearly interest rate."""
    income_tax: Rate = 0.0
    """The rate of income tax at which interest and property tax are deducted."""
    risk_premium: Rate = 0.02
    """The yearly premium for the risk of owning."""
    depreciation: Rate = 0.025
    """Yearly depreciation and upkeep, as a share of value."""
    appreciation: float = 0.03
    """The yearly rise in value that owners expect."""
    property_tax: Rate = 0.01
    """The yearly tax on value, where the communities have no `tax_rate`."""

    @property
    def before_property_tax(self) -> float:
        """Annual rent before property tax, per unit of value."""
        return (1 - self.income_tax) * self.interest + self.risk_premium + self.depreciation - self.appreciation

    @model_validator(mode="after")
    def _positive(self) -> "UserCost":
        if self.before_property_tax <= 0:
            raise ValueError("appreciation exceeds the costs of owning, so rents would be negative; lower it")
        return self


class Money(Section):
    """The year of money, and how a yearly benefit is discounted."""

    year: int | None = None
    """The year whose prices a design's amounts are in. By default, the sales' last year."""
    index: TableFile | None = None
    """A file with the columns `year` and `index`. By default, prices are restated by the sales' own index."""
    discount_rate: Rate = 0.035
    """The yearly rate at which future benefits are discounted."""
    horizon: Annotated[int, Field(ge=1, le=500)] = 30
    """The number of years that the present value counts."""

    @property
    def annuity(self) -> float:
        """The present value of 1 at the end of each year of the horizon."""
        return sum((1 + self.discount_rate) ** -year for year in range(1, self.horizon + 1))


class Assumed(Section):
    """Housing demand, where the data cannot estimate it."""

    eta: Annotated[float, Field(gt=-1, le=0)] = -0.3
    """The price elasticity. If you leave it out and the specifications fix one, theirs is used."""
    nu: Annotated[float, Field(gt=0, lt=2)] | None = None
    """The income elasticity. Without it, it is estimated from quantiles of rent or else taken as 0.75."""
    housing_share: Annotated[float, Field(gt=0, lt=1)] = 0.25
    """Rent as a share of income, where there are no rents."""


class Demand(Section):
    """How housing demand is estimated."""

    estimator: Literal["ols", "2sls"] = "ols"
    """With `2sls`, price is instrumented."""
    quantiles: list[Annotated[float, Field(gt=0, lt=1)]] | None = None
    """The quantiles of rent to use. By default, all."""
    instruments: list[str] | None = None
    """The columns that instrument price. By default, the amenities."""
    correct_noise: bool = True
    """Instrument each quantile of income with the community's others."""


class HousingSettings(Section):
    """The part of a study that prices and housing demand depend on."""

    hedonic: Hedonic | None = None
    """The regression that turns sales into each community's price."""
    user_cost: UserCost = UserCost()
    """The rates that turn a house's value into a year's rent. The defaults add up to 6%."""
    assumed: Assumed = Assumed()
    """Housing demand, where the data cannot estimate it."""
    demand: Demand = Demand()
    """How housing demand is estimated."""
