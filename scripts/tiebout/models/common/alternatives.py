"""The robustness checks that several families share: other controls, samples and assumptions."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from tiebout.housing.area import Area
from tiebout.housing.demand import HousingDemand
from tiebout.housing.prices import price_index
from tiebout.housing.settings import HousingSettings, UserCost
from tiebout.models.common.needs import SPARE_COMMUNITIES
from tiebout.models.common.sensitivity import Alternative, Skip, attempt
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.regressors import control_table
from tiebout.tables.incomes.quantiles import income_distributions

MOST_GROUPS = 30  # the largest are left out in turn
# An omitted community stays a choice. Its weight is not quite zero, so that its group's effect is defined.
NO_WEIGHT = 1e-6
TOO_FEW = "it leaves too few communities"
FEWEST_LEFT, LEAST_SHARE_LEFT = 5, 0.25  # of the communities, for a group to be worth leaving out
DOMINANT_SHARE = 0.8  # if one group has more of the communities, group effects can reveal next to nothing
SPREAD_FACTORS = (0.75, 1.25)
NU_STEP, ETA_STEP, COST_STEP, SHARE_STEP = 0.1, 0.15, 0.01, 0.05


@dataclass(frozen=True)
class Departure:
    """What an alternative changes: `keys` of the specification, the `housing` settings, or which places are `omitted`.

    Another `income_spread` comes with the study's own `housing`.
    """

    keys: dict[str, Any] = field(default_factory=dict)
    housing: HousingSettings | None = None
    omitted: Array | None = None
    income_spread: float | None = None

    @property
    def kept(self) -> Array | None:
        return None if self.omitted is None else ~self.omitted

    def require_enough(self, communities: pd.DataFrame, amenities: list[str], controls: list[str]) -> None:
        """Skip it if it leaves nothing to fit, or changes the `controls` to more than a study could have."""
        kept = communities if self.omitted is None else communities[~self.omitted]
        terms = control_table(kept, self.keys.get("controls", controls)).shape[1]
        if len(kept) < len(amenities) + terms + (SPARE_COMMUNITIES if "controls" in self.keys else 2):
            raise Skip(TOO_FEW)

    def area(self, area: Area) -> Area:
        """The area with prices and housing demand estimated again, if this alternative changes their settings."""
        if self.housing is None:
            return area
        if self.income_spread:
            inputs = replace(area.inputs, income_spread=self.income_spread)
            area = replace(area, inputs=inputs, incomes=income_distributions(inputs))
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


NONE = Departure()
Check = Alternative[Departure]


def assumption(name: str, label: str, departure: Departure) -> Check:
    return Alternative(name, label, departure, is_assumption=True)


def has_groups(communities: pd.DataFrame) -> bool:
    """Whether there are several groups, yet few enough for group effects to leave something to estimate."""
    return "group" in communities and 1 < communities["group"].nunique() <= len(communities) / 2


def other_controls(own: list[str], in_study: list[str], communities: pd.DataFrame) -> Iterator[Check]:
    """Yield the alternatives with no controls, with more controls, and with group effects switched on or off.

    `own` are this specification's controls, and `in_study` are those of all the study's specifications.
    """
    plain = [name for name in own if name != "group"]
    effects = ["group"] if "group" in own else []
    if plain:
        yield controls_check("without controls", effects)
    more = [name for name in in_study if name not in (*own, "group")]
    if more:
        yield controls_check(f"with {', '.join(more)}", [*plain, *more, *effects])
    if effects:
        yield groups_check("without group effects", {"controls": plain}, communities)
    elif has_groups(communities):
        yield groups_check("with group effects", {"controls": [*plain, "group"]}, communities)


def controls_check(label: str, controls: list[str] | str) -> Check:
    advice = "Settle which controls belong, on grounds other than the answer."
    return Alternative("the controls", label, Departure({"controls": controls}), advice, tests_omission=True)


def groups_check(label: str, keys: dict[str, Any], communities: pd.DataFrame) -> Check:
    """Group effects can reveal an omitted amenity only if the groups divide the area."""
    advice = "Settle whether differences between groups of places belong in the comparison."
    divide = bool(communities["group"].value_counts(normalize=True).max() <= DOMINANT_SHARE)
    return Alternative("group effects", label, Departure(keys), advice, tests_omission=divide)


def sample_check(label: str, omitted: Array) -> Check:
    return Alternative("the sample", label, Departure(omitted=omitted), f"Find out why the answer differs {label}.")


def omissions(communities: pd.DataFrame) -> Iterator[Check]:
    """Yield the alternatives that omit the largest community, and each of the largest groups.

    Omitted communities have no say in the estimate, but still count in mean WTP.
    """

    def without(label: str, omitted: Array) -> Check:
        check = sample_check(f"without {label}", omitted)
        if (~omitted).sum() < max(FEWEST_LEFT, LEAST_SHARE_LEFT * len(omitted)):
            return check.failed(Skip(TOO_FEW))
        return check

    names, households = communities["community"], communities["households"]
    yield without(names[households.idxmax()], np.asarray(communities.index == households.idxmax()))
    if has_groups(communities):
        for group in households.groupby(communities["group"]).sum().nlargest(MOST_GROUPS).index:
            in_group = (communities["group"] == group).to_numpy()
            if any(map(str.isalpha, str(group))):
                yield without(f"the places in {group}", in_group)
            else:  # a code would tell the reader nothing
                yield without(f"the group of places that includes {names[households[in_group].idxmax()]}", in_group)


def other_assumptions(area: Area, housing: HousingSettings, fixed: dict[str, float] | None = None) -> Iterator[Check]:
    """Yield the alternatives that move each assumed value down and up, where the answer rests on it.

    These are the elasticities nu and eta, the spread around mean incomes, the housing share if no rents are known, and
    the user cost if rents come from house values. `fixed` has the parameters that the specification fixes.
    """
    yield from _other_elasticities(area, housing, fixed or {})
    for factor in SPREAD_FACTORS if area.inputs.income_spread else ():
        spread = factor * (area.inputs.income_spread or 0)
        departure = Departure(housing=housing, income_spread=spread)
        yield assumption("the assumed spread of incomes", f"spread {spread:.2f}", departure)
    if area.prices.rents is None:
        for share in (housing.assumed.housing_share - SHARE_STEP, housing.assumed.housing_share + SHARE_STEP):
            if 0 < share < 1:
                other = _assuming(housing, "housing_share", share)
                yield assumption("the assumed housing share", f"housing share {share:.0%}", Departure(housing=other))
    elif "rent" not in area.inputs.tables.get("housing", ()):
        yield from attempt(
            other_user_costs(housing.user_cost),
            lambda cost: Departure(housing=housing.model_copy(update={"user_cost": cost})),
        )


def other_user_costs(cost: UserCost) -> Iterator[Alternative[UserCost]]:
    for step in (-COST_STEP, COST_STEP):
        other = cost.model_copy(update={"risk_premium": cost.risk_premium + step})
        if other.before_property_tax > 0:
            yield Alternative("the user cost", f"user cost {100 * step:+g} point", other, is_assumption=True)


def _other_elasticities(area: Area, housing: HousingSettings, fixed: dict[str, float]) -> Iterator[Check]:
    """An elasticity that the specification fixes, and that an Engel-curve index assumes, moves in both at once."""
    engel = area.prices.engel
    assumed = {"eta": engel.eta} if engel else {}
    if engel and engel.nu_influence is None:
        assumed["nu"] = engel.nu
    for key, step, low, high in (("nu", NU_STEP, 0.05, 1.95), ("eta", ETA_STEP, -0.95, -0.01)):
        value = fixed.get(key, assumed.get(key))
        if value is None:
            continue
        for other in (max(value - step, low), min(value + step, high)):
            keys = {"fixed": fixed | {key: other}} if key in fixed else {}
            other_housing = _assuming(housing, key, other) if key in assumed else None
            yield assumption(f"the assumed {key}", f"{key} = {other:.2f}", Departure(keys, other_housing))


def _assuming(housing: HousingSettings, key: str, value: float) -> HousingSettings:
    return housing.model_copy(update={"assumed": housing.assumed.model_copy(update={key: value})})
