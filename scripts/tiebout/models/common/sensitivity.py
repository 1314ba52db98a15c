"""Mean willingness to pay again, under each of the other choices that an analyst might fairly have made."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.errors import ModelError, TieboutError
from tiebout.housing.area import Area
from tiebout.housing.demand import HousingDemand
from tiebout.housing.settings import HousingSettings
from tiebout.housing.stages import price_index
from tiebout.models.common.needs import SPARE_COMMUNITIES
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.regressors import control_table
from tiebout.tables.incomes.quantiles import income_distributions

AS_SPECIFIED = "as specified"
MOST_GROUPS = 30  # the largest are left out in turn
# An omitted community stays a choice. Its weight is not quite zero, so that its group's effect is defined.
NO_WEIGHT = 1e-6
SKIPPED = "Skipped, since "  # how the note on such an alternative begins
TOO_FEW = "it leaves too few communities"
FEWEST_LEFT, LEAST_SHARE_LEFT = 5, 0.25  # of the communities, for a group to be worth leaving out
DOMINANT_SHARE = 0.8  # if one group has more of the communities, group effects can reveal next to nothing
SPREAD_FACTORS = (0.75, 1.25)
NU_STEP, ETA_STEP, COST_STEP, SHARE_STEP = 0.1, 0.15, 0.01, 0.05
_FAILURES = (TieboutError, ArithmeticError, ValueError)

T = TypeVar("T")


class Skip(ModelError):
    """An alternative that was no fair choice after all, and so is not held against the answer. It says why."""


@dataclass(frozen=True)
class Alternative:
    """One `choice`, made otherwise: other `keys` of the specification, other `housing`, or `omitted` communities.

    Another `income_spread` comes with the study's own `housing`. An alternative `tests_omission` if it could reveal an
    omitted amenity.
    """

    choice: str
    label: str
    keys: dict[str, Any] = field(default_factory=dict)
    housing: HousingSettings | None = None
    omitted: Array | None = None
    income_spread: float | None = None
    tests_omission: bool = False

    @property
    def key(self) -> str:
        """What its estimate is stored under."""
        return f"{self.choice}: {self.label}"

    @property
    def leaves_too_few(self) -> bool:
        """Whether so many communities are omitted that the rest cannot speak for the area."""
        if self.omitted is None:
            return False
        return bool((~self.omitted).sum() < max(FEWEST_LEFT, LEAST_SHARE_LEFT * len(self.omitted)))

    def require_room(self, communities: pd.DataFrame, amenities: list[str], controls: list[str]) -> None:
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


@dataclass(kw_only=True)
class Sensitivity(Result):
    """A scenario's mean WTP under each alternative, in money a year.

    `rows` has the columns choice, alternative, wtp and note, which says why wtp is missing. The first is as specified.
    `omission_tests` are the choices that were tried and could have revealed an omitted amenity.
    """

    rows: pd.DataFrame
    omission_tests: list[str] = field(default_factory=list)

    def shifted_to(self, wtp: float) -> pd.DataFrame:
        """The alternatives' rows, all shifted by the amount that takes the row as specified to `wtp`.

        The rows may come from a sample or a coarser grid, so only their differences carry over to the main answer.
        """
        shift = wtp - self.rows["wtp"].iloc[0]
        return self.rows[1:].assign(wtp=self.rows["wtp"][1:] + shift)


@dataclass(kw_only=True)
class Refits(Result):
    """The base of a specification's estimates under each alternative, which all its scenarios share.

    `failures` has the cause for each alternative that has none, by its key.
    """

    failures: dict[str, str]

    def require(self, item: Alternative) -> None:
        """Raise why the alternative could not be estimated, if it could not."""
        if item.key in self.failures:
            raise ModelError(self.failures[item.key])


def _note(error: Exception) -> str:
    return f"{SKIPPED}{error}." if isinstance(error, Skip) else str(error).partition("\n")[0]


def refit_each(
    alternatives: Iterable[Alternative], refit: Callable[[Alternative], T]
) -> tuple[dict[str, T], dict[str, str]]:
    """Call `refit` under each alternative that leaves enough communities. Returns estimates and failures, by key."""
    fits, failures = {}, {}
    for item in alternatives:
        try:
            if not item.leaves_too_few:
                with np.errstate(all="ignore"):
                    fits[item.key] = refit(item)
        except _FAILURES as error:
            failures[item.key] = _note(error)
    return fits, failures


def try_alternatives(alternatives: Iterable[Alternative], mean_wtp: Callable[[Alternative], float]) -> Sensitivity:
    """Call `mean_wtp` as specified, and then under each alternative (docs/verdicts.md, "Sensitivity").

    An alternative that cannot be estimated is listed with the cause. None is tried if the first call fails.
    """
    rows, omission_tests = [], []
    for item in (Alternative(AS_SPECIFIED, AS_SPECIFIED), *alternatives):
        try:
            if item.leaves_too_few:
                raise Skip(TOO_FEW)
            with np.errstate(all="ignore"):
                wtp = float(mean_wtp(item))
            note = "" if np.isfinite(wtp) else "The mean is not finite."
        except _FAILURES as error:
            wtp, note = np.nan, _note(error)
        rows.append((item.choice, item.label, np.nan if note else wtp, note))
        if item.tests_omission and not note and item.choice not in omission_tests:
            omission_tests.append(item.choice)
        if len(rows) == 1 and note:
            break
    table = pd.DataFrame(rows, columns=["choice", "alternative", "wtp", "note"])
    return Sensitivity(rows=table, omission_tests=omission_tests)


def has_groups(communities: pd.DataFrame) -> bool:
    """Whether there are several groups, yet few enough for group effects to leave something to estimate."""
    return "group" in communities and 1 < communities["group"].nunique() <= len(communities) / 2


def groups_divide(communities: pd.DataFrame) -> bool:
    """Whether the groups split the area enough for their effects to reveal an omitted amenity."""
    return bool(communities["group"].value_counts(normalize=True).max() <= DOMINANT_SHARE)


def other_controls(own: list[str], in_study: list[str], communities: pd.DataFrame) -> Iterator[Alternative]:
    """Yield the alternatives with no controls, with more controls, and with group effects switched on or off.

    `own` are this specification's controls, and `in_study` are those of all the study's specifications.
    """
    plain = [name for name in own if name != "group"]
    grouped = "group" in own
    effects = ["group"] if grouped else []
    if plain:
        yield Alternative("the controls", "without controls", {"controls": effects}, tests_omission=True)
    more = [name for name in in_study if name not in (*own, "group")]
    if more:
        yield Alternative(
            "the controls", f"with {', '.join(more)}", {"controls": [*plain, *more, *effects]}, tests_omission=True
        )
    if grouped:
        yield Alternative(
            "group effects", "without group effects", {"controls": plain}, tests_omission=groups_divide(communities)
        )
    elif has_groups(communities):
        yield Alternative(
            "group effects",
            "with group effects",
            {"controls": [*plain, "group"]},
            tests_omission=groups_divide(communities),
        )


def omissions(communities: pd.DataFrame) -> Iterator[Alternative]:
    """Yield the alternatives that omit the largest community, and each of the largest groups.

    Omitted communities have no say in the estimate, but still count in mean WTP.
    """
    largest = communities["households"].idxmax()
    name = communities["community"][largest]
    yield Alternative("the sample", f"without {name}", omitted=np.asarray(communities.index == largest))
    if has_groups(communities):
        households = communities.groupby("group")["households"].sum()
        for group in households.nlargest(MOST_GROUPS).index:
            in_group = (communities["group"] == group).to_numpy()
            is_code = not any(map(str.isalpha, str(group)))
            largest = communities["community"][communities["households"][in_group].idxmax()]
            label = (
                f"without the group of places that includes {largest}" if is_code else f"without the places in {group}"
            )
            yield Alternative("the sample", label, omitted=in_group)


def other_assumptions(
    area: Area, housing: HousingSettings, fixed: dict[str, float] | None = None
) -> Iterator[Alternative]:
    """Yield the alternatives that move each assumed value down and up, where the answer rests on it.

    These are the elasticities nu and eta, the spread around mean incomes, the housing share if no rents are known, and
    the user cost if rents come from house values. `fixed` has the parameters that the specification fixes.
    """
    yield from _other_elasticities(area, housing, fixed or {})
    for factor in SPREAD_FACTORS if area.inputs.income_spread else ():
        spread = factor * (area.inputs.income_spread or 0)
        yield Alternative(
            "the assumed spread of incomes", f"spread {spread:.2f}", housing=housing, income_spread=spread
        )
    if area.prices.rents is None:
        for share in (housing.assumed.housing_share - SHARE_STEP, housing.assumed.housing_share + SHARE_STEP):
            if 0 < share < 1:
                other = _changed(housing, "assumed", "housing_share", share)
                yield Alternative("the assumed housing share", f"housing share {share:.0%}", housing=other)
    elif "rent" not in area.inputs.tables.get("housing", ()):
        for step in (-COST_STEP, COST_STEP):
            other = _changed(housing, "user_cost", "risk_premium", housing.user_cost.risk_premium + step)
            if other.user_cost.before_property_tax > 0:
                yield Alternative("the user cost", f"user cost {100 * step:+g} point", housing=other)


def _other_elasticities(area: Area, housing: HousingSettings, fixed: dict[str, float]) -> Iterator[Alternative]:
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
            other_housing = _changed(housing, "assumed", key, other) if key in assumed else None
            yield Alternative(f"the assumed {key}", f"{key} = {other:.2f}", keys, other_housing)


def _changed(housing: HousingSettings, section: str, key: str, value: float) -> HousingSettings:
    new_section = getattr(housing, section).model_copy(update={key: value})
    return housing.model_copy(update={section: new_section})
