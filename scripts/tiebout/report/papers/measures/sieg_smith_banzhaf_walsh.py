"""The statistics of Sieg, Smith, Banzhaf and Walsh's findings. Their intervals are those of column IV's bootstrap."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from tiebout.errors import ModelError, TieboutError
from tiebout.housing.area import Area
from tiebout.housing.results import DemandFit, Prices
from tiebout.inference.bootstrap import Batch, gathered, interval
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import IndexFit
from tiebout.models.vertical.welfare.policy import Policy
from tiebout.numerics.arrays import Values
from tiebout.report.papers.findings import Measured, Stages, resting_on
from tiebout.tables.results import Incomes, Inputs

SPECIFICATION, SCENARIO = "column_4", "ozone_1995"
INLAND = ["Riverside", "San Bernardino"]


def _districts(policy: Policy, values: Values) -> pd.DataFrame:
    """Mean outcomes by first district with a fixed supply of housing, and wtp_ge_elastic at an elasticity of 2."""
    fixed, market = policy.welfare(values, 0.0, fine=False), policy.market
    return fixed.summary(fixed.origin, market.size).assign(
        county=market.table.get("group", ""),
        wtp_ge_elastic=policy.welfare(values, 2.0, fine=False).mean_by_origin("wtp_ge"),
        own_price_change=fixed.after.prices / fixed.before.prices - 1,
        fall=-policy.changes["ozone"],
    )


@cache
def _outcomes(stages: Stages) -> tuple[pd.DataFrame, list[pd.DataFrame], int]:
    """The districts at the estimate and in each replicate that has an equilibrium, and the count of replicates."""
    fit, study = stages.fit(SPECIFICATION, IndexFit), stages.study
    spec = study.specifications[SPECIFICATION]
    kinds = {
        "inputs": ("tables", Inputs),
        "incomes": ("incomes", Incomes),
        "prices": ("prices", Prices),
        "demand": ("demand", DemandFit),
    }
    area = Area(**{part: stages.result(kind, spec.variant, type_) for part, (kind, type_) in kinds.items()})
    policy = Policy(Market(area), spec.valued_amenities(), study.scenarios[SCENARIO])
    replicates, others = gathered(stages.finished.batches("bootstrap", SPECIFICATION, Batch)), []
    for item in replicates:
        if item.prices is not None:
            with suppress(ModelError):  # counted in the remark
                market = Market(replace(area, prices=area.prices.replaced(item.prices)))
                others.append(_districts(policy.on(market), item.values))
    return _districts(policy, fit.fit.values), others, len(replicates)


def _measured(stages: Stages, statistic: Callable[[pd.DataFrame], float]) -> Measured:
    districts, others, count = _outcomes(stages)
    draws = [np.array([value]) for value in map(statistic, others) if np.isfinite(value)]
    lower, upper = interval(draws, 1)
    remark = f"{count - len(draws)} of {count} replicates gave no value." if len(draws) < count else ""
    found = Measured(statistic(districts), lower[0], upper[0], remark if count else "An interval needs the bootstrap.")
    return resting_on(stages.fit(SPECIFICATION, IndexFit), found)


def _mean(districts: pd.DataFrame, column: str) -> float:
    return float(np.average(districts[column], weights=districts["share_of_households"]))


def _ratio(districts: pd.DataFrame) -> float:
    return _mean(districts, "wtp_ge") / _mean(districts, "wtp_pe")


def _inland(districts: pd.DataFrame) -> list[pd.DataFrame]:
    if not set(INLAND) <= set(districts["county"]):
        raise TieboutError("It needs the counties, as the communities' group.")
    return [districts[districts["county"] == county] for county in INLAND]


def gap_by_district(stages: Stages) -> Measured:
    return _measured(stages, lambda rows: float((rows["wtp_ge"] / rows["wtp_pe"] - 1).abs().mean(skipna=False)))


def ratio_in_area(stages: Stages) -> Measured:
    return _measured(stages, _ratio)


def ratio_inland(stages: Stages) -> Measured:
    return _measured(stages, lambda rows: max(map(_ratio, _inland(rows))))


def prices_follow_ozone(stages: Stages) -> Measured:
    return _measured(stages, lambda rows: rows["fall"].corr(rows["own_price_change"]))


def rents_inland(stages: Stages) -> Measured:
    return _measured(stages, lambda rows: min(_mean(county, "rent_change") for county in _inland(rows)))


def effect_of_supply(stages: Stages) -> Measured:
    return _measured(stages, lambda rows: _mean(rows, "wtp_ge_elastic") / _mean(rows, "wtp_ge"))
