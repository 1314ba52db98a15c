"""What every family's estimates and valuations have in common. The report reads nothing else of them."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.engine.running import Finished
from tiebout.inference.bootstrap import Batch, Intervals, gathered, parameter_intervals
from tiebout.inference.estimates import Estimates
from tiebout.models.common.reach import Reach
from tiebout.numerics.arrays import Array


@dataclass(frozen=True)
class Described:
    """A regression of log price, as a paper's table describes it. `slopes` are the parameters that it shows."""

    slopes: list[str]
    effects: list[str]
    controls: str
    clusters: int
    r_squared: float
    rows: str = "sales"
    estimator: str = "least squares"


@dataclass(kw_only=True)
class Estimated(Result):
    """One specification's estimates, from any model.

    `estimates` has the columns parameter, estimate, std_error and status, and `status` is the worst of them.
    `parameters` has the same with their covariance. `steps` says how each search ended. `bounds` is for a model that
    bounds MWTP, and goes to mwtp_bounds.csv.
    """

    status: str
    estimates: pd.DataFrame
    parameters: Estimates | None = None
    observations: int | None = None
    steps: pd.DataFrame | None = None
    bounds: pd.DataFrame | None = None
    described: Described | None = None


@dataclass(frozen=True)
class MeanWtp:
    """The area's mean WTP in money a year, with its 95% interval or, if `bounded`, its bounds.

    It is a mean over `households` households, unless that is None, the `payer` is someone else, and `counted` says
    who. It is the value before anyone moves or, for a transfer, the value `after_vote`.
    """

    wtp: float
    lower: float
    upper: float
    households: float | None
    bounded: bool = False
    payer: str = "household"
    counted: str = ""
    after_vote: bool = False


@dataclass(kw_only=True)
class Valued(Result):
    """What one scenario is worth, by any model. Amounts are money a year for a household.

    `communities` goes to welfare.csv, and is missing if the estimate did not converge.
    `mean_mwtp` is for one more unit of each amenity, where the model gives a single value. `top_share` is the share
    of mean WTP that comes from the 5% of households in the highest-priced places. `incomes` is by quintile of income,
    and `types` by each further type and its value.

    Moving is free in all of these. `by_cost` is by community at each moving cost that the scenario names, and then
    goes to welfare.csv instead. `moving` is for the whole area at each cost, and `moving_incomes` by quintile.

    A design names the `design_checks` that it made, and gives the mean that a cross-section of its sample would.
    `greatest_change` is the largest change in log price, up or down, that its interval allows.

    A model of single homes gives its own `reach`, and the `reached_places` to map. `switches` are the amenities that
    a home simply has or lacks. `income_elasticity` is that of WTP, if the model assumes one.
    """

    status: str
    communities: pd.DataFrame | None = None
    mean_mwtp: dict[str, float] = field(default_factory=dict)
    top_share: float | None = None
    mean: MeanWtp | None = None
    incomes: pd.DataFrame | None = None
    types: pd.DataFrame | None = None
    by_cost: pd.DataFrame | None = None
    moving: pd.DataFrame | None = None
    moving_incomes: pd.DataFrame | None = None
    design_checks: list[str] = field(default_factory=list)
    cross_section_wtp: float | None = None
    greatest_change: float | None = None
    reach: Reach | None = None
    reached_places: pd.DataFrame | None = None
    switches: list[str] = field(default_factory=list)
    income_elasticity: float | None = None

    def rows(self) -> pd.DataFrame | None:
        """The rows that this scenario adds to welfare.csv."""
        return self.communities if self.by_cost is None else self.by_cost


def greatest_change(lower: float, upper: float, changes: Array, spread: float) -> float:
    """For a slope's interval, at the mean size of the `changes` that are not zero.

    Any slope makes little of a tiny policy, so that size is at least half the amenity's standard deviation, `spread`.
    """
    sizes = np.abs(changes[changes != 0])
    return float(np.max(np.abs([lower, upper])) * max(sizes.mean() if len(sizes) else 0, spread / 2))


def bootstrap_intervals(finished: Finished, name: str, fit: Estimated) -> Intervals | None:
    replicates = gathered(finished.batches("bootstrap", name, Batch))
    return parameter_intervals(replicates, list(fit.estimates["parameter"])) if replicates else None
