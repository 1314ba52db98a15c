"""Mean willingness to pay again, under each of the other choices that an analyst might fairly have made."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.errors import TieboutError
from tiebout.housing.area import Area
from tiebout.housing.demand import HousingDemand
from tiebout.housing.settings import HousingSettings
from tiebout.housing.stages import price_index
from tiebout.numerics.arrays import Array

AS_SPECIFIED = "as specified"
MOST_GROUPS = 30  # the largest are left out in turn
# An omitted community stays a choice. Its weight is not quite zero, so that its group's effect is defined.
NO_WEIGHT = 1e-6
NU_STEP, ETA_STEP, COST_STEP, SHARE_STEP = 0.1, 0.15, 0.01, 0.05


@dataclass(frozen=True)
class Alternative:
    """One `choice`, made otherwise: other `keys` of the specification, other `housing`, or `omitted` communities."""

    choice: str
    label: str
    keys: dict[str, Any] = field(default_factory=dict)
    housing: HousingSettings | None = None
    omitted: Array | None = None

    def area(self, area: Area) -> Area:
        if self.housing is None:
            return area
        prices = price_index(area.inputs, area.incomes, self.housing)
        demand = HousingDemand(area.communities, area.incomes, prices, self.housing).known()
        return replace(area, prices=prices, demand=demand)

    def weighted_area(self, area: Area, housing: HousingSettings) -> Area:
        """As `area`, and the omitted communities have no weight. `housing` is the study's own."""
        if self.omitted is None:
            return self.area(area)
        weights = np.where(self.omitted, NO_WEIGHT, 1.0)
        demand = HousingDemand(area.communities, area.incomes, area.prices, housing).known(weights)
        return replace(area, demand=demand, weights=weights)


@dataclass(kw_only=True)
class Sensitivity(Result):
    """Columns choice, alternative, wtp and note, which says why wtp is missing. The first row is as specified."""

    rows: pd.DataFrame

    def about(self, wtp: float) -> pd.DataFrame:
        """The other rows, moved so that the first is `wtp`. They may come from a sample, or a coarser grid."""
        return self.rows[1:].assign(wtp=self.rows["wtp"][1:] + (wtp - self.rows["wtp"].iloc[0]))


def tried(alternatives: Iterable[Alternative], mean_wtp: Callable[[Alternative], float]) -> Sensitivity:
    """An alternative that cannot be estimated is listed with the cause."""
    rows = []
    for item in (Alternative(AS_SPECIFIED, AS_SPECIFIED), *alternatives):
        try:
            with np.errstate(all="ignore"):
                wtp = float(mean_wtp(item))
            note = "" if np.isfinite(wtp) else "The mean is not finite."
        except (TieboutError, ArithmeticError, ValueError) as error:
            wtp, note = np.nan, str(error).partition("\n")[0]
        rows.append((item.choice, item.label, np.nan if note else wtp, note))
        if len(rows) == 1 and note:
            break
    return Sensitivity(rows=pd.DataFrame(rows, columns=["choice", "alternative", "wtp", "note"]))


def has_groups(communities: pd.DataFrame) -> bool:
    """Enough for group effects to leave something to estimate."""
    return "group" in communities and 1 < communities["group"].nunique() <= len(communities) / 2


def other_controls(own: list[str], in_study: list[str], communities: pd.DataFrame) -> Iterator[Alternative]:
    """`in_study` are the controls of all the study's specifications."""
    plain, grouped = [name for name in own if name != "group"], "group" in own
    effects = ["group"] if grouped else []
    if plain:
        yield Alternative("the controls", "without controls", {"controls": effects})
    if more := [name for name in in_study if name not in (*own, "group")]:
        yield Alternative("the controls", f"with {', '.join(more)}", {"controls": [*plain, *more, *effects]})
    if grouped:
        yield Alternative("group effects", "without group effects", {"controls": plain})
    elif has_groups(communities):
        yield Alternative("group effects", "with group effects", {"controls": [*plain, "group"]})


def omissions(communities: pd.DataFrame) -> Iterator[Alternative]:
    """They leave the estimate, and are still among those whose mean is taken."""
    largest = communities["households"].idxmax()
    name = communities["community"][largest]
    yield Alternative("the sample", f"without {name}", omitted=np.asarray(communities.index == largest))
    if has_groups(communities):
        for group in communities.groupby("group")["households"].sum().nlargest(MOST_GROUPS).index:
            yield Alternative(
                "the sample", f"without group {group}", omitted=(communities["group"] == group).to_numpy()
            )


def other_assumptions(
    area: Area, housing: HousingSettings, fixed: dict[str, float] | None = None
) -> Iterator[Alternative]:
    """Only of what the answer rests on. A value that the specification has `fixed` moves with the prices' own."""
    fixed, engel, tables = fixed or {}, area.prices.engel, area.inputs.tables

    def changed(section: str, key: str, value: float) -> HousingSettings:
        return housing.model_copy(update={section: getattr(housing, section).model_copy(update={key: value})})

    assumed = {"eta": engel.eta} if engel else {}
    if engel and engel.nu_influence is None:
        assumed["nu"] = engel.nu
    for key, step, low, high in (("nu", NU_STEP, 0.05, 1.95), ("eta", ETA_STEP, -0.95, -0.01)):
        if (value := fixed.get(key, assumed.get(key))) is not None:
            for other in (max(value - step, low), min(value + step, high)):
                keys = {"fixed": fixed | {key: other}} if key in fixed else {}
                prices = changed("assumed", key, other) if key in assumed else None
                yield Alternative(f"the assumed {key}", f"{key} = {other:.2f}", keys, prices)
    if area.prices.rents is None:
        for share in (housing.assumed.housing_share - SHARE_STEP, housing.assumed.housing_share + SHARE_STEP):
            if 0 < share < 1:
                other_share = changed("assumed", "housing_share", share)
                yield Alternative("the assumed housing share", f"housing share {share:.0%}", housing=other_share)
    elif "rent" not in tables.get("housing", ()):
        for step in (-COST_STEP, COST_STEP):
            cost = changed("user_cost", "risk_premium", housing.user_cost.risk_premium + step)
            if cost.user_cost.before_property_tax > 0:
                yield Alternative("the user cost", f"user cost {100 * step:+g} point", housing=cost)
