"""The sections of a study file that prices and housing demand depend on."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from tiebout.tables.sections import Rate, Section
from tiebout.tables.settings import TableFile


class Hedonic(Section):
    """The regression that gives prices from sales, as in 'log(price) ~ log(sqft)'. Community effects are added."""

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
        """Annual rent before property tax, per unit of value."""
        return (1 - self.income_tax) * self.interest + self.risk_premium + self.depreciation - self.appreciation

    @model_validator(mode="after")
    def _positive(self) -> "UserCost":
        if self.before_property_tax <= 0:
            raise ValueError("appreciation exceeds the costs of owning, so rents would be negative; lower it")
        return self


class Money(Section):
    """The `year` whose prices amounts are in, the file with an `index` of prices by year, and how to discount."""

    year: int | None = None
    index: TableFile | None = None
    discount_rate: Rate = 0.035
    horizon: Annotated[int, Field(ge=1, le=500)] = 30

    @property
    def annuity(self) -> float:
        """The present value of 1 at the end of each year of the horizon."""
        return sum((1 + self.discount_rate) ** -year for year in range(1, self.horizon + 1))


class Assumed(Section):
    """Housing demand, where the data cannot estimate it."""

    eta: Annotated[float, Field(gt=-1, le=0)] = -0.3
    nu: Annotated[float, Field(gt=0, lt=2)] | None = None
    housing_share: Annotated[float, Field(gt=0, lt=1)] = 0.25


class Demand(Section):
    """How housing demand is estimated.

    `quantiles` picks the quantiles of rent to use (all, by default), and `instruments` the columns that instrument
    price under 2sls (the amenities). `correct_noise` instruments each income quantile with the community's others.
    """

    estimator: Literal["ols", "2sls"] = "ols"
    quantiles: list[Annotated[float, Field(gt=0, lt=1)]] | None = None
    instruments: list[str] | None = None
    correct_noise: bool = True


class HousingSettings(Section):
    """The part of a study that prices and housing demand depend on."""

    hedonic: Hedonic | None = None
    user_cost: UserCost = UserCost()
    assumed: Assumed = Assumed()
    demand: Demand = Demand()
