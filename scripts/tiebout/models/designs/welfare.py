"""What a slope of log price makes a policy worth (docs/methods/benefits.md).

WTP = annual rent (exp(slope x change) - 1), where rent is the price times the user cost.
"""

from collections.abc import Iterator
from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd

from tiebout.housing.settings import UserCost
from tiebout.housing.user_cost import rent_per_value
from tiebout.inference.estimates import Slope
from tiebout.models.common.reach import Reach, to_map
from tiebout.models.common.results import Estimated, MeanWtp, Valued, greatest_change
from tiebout.models.common.scenario import Scenario
from tiebout.models.designs.estimation.persistence import share_capitalised
from tiebout.models.designs.homes import Homes, Spec
from tiebout.models.designs.results import Borders, DesignFit
from tiebout.models.designs.settings import Given, Rings
from tiebout.numerics.arrays import Array
from tiebout.tables.policy import amenity_changes, shares_reached
from tiebout.tables.results import Inputs
from tiebout.warnings import ResultWarning, warn

RENT_LIKE = (200, 36_000)  # a median price between these is more likely a rent, unless the sales are old
OLD = 1990
HUGE_FALL, HUGE_RISE = -1 / 3, 1 / 2  # in prices
MANY_UNCOUNTED = 0.2  # of the households


@dataclass(frozen=True)
class Buyers:
    """N `homes`, each with its annual `rent`, the share that is `reached`, and their `changes` in K amenities."""

    homes: pd.DataFrame
    rent: Array
    value: Array
    reached: Array
    changes: Array

    @classmethod
    def of(cls, homes: pd.DataFrame, spec: Spec, scenario: Scenario, cost: UserCost) -> "Buyers":
        price, rate = homes["price"].to_numpy(float), rent_per_value(homes, cost)
        changes = amenity_changes(homes, scenario.change).reindex(columns=spec.valued_amenities(), fill_value=0.0)
        reached = shares_reached(homes, scenario.change).to_numpy(float)
        rent = price * np.where(_are_rents(homes, spec), 1, rate)
        return cls(
            homes, rent, rent / rate, reached, changes.to_numpy(float) / np.where(reached > 0, reached, 1)[:, None]
        )

    def price_change(self, slopes: Array) -> Array:
        """For those who are reached. A slope may be the unbounded end of an interval."""
        with np.errstate(over="ignore", invalid="ignore"):
            return np.expm1(np.where(self.changes == 0, 0.0, self.changes * slopes).sum(axis=1))

    def wtp(self, slopes: Array) -> Array:
        """Each home's, in money a year."""
        return self.rent * self.reached * self.price_change(slopes)

    def mean_wtp(self, slopes: Array) -> float:
        return float(np.average(self.wtp(slopes), weights=self.homes["households"]))

    def means(self, slopes: list[Slope], groups: Array) -> pd.DataFrame:
        """Mean WTP in each group, with its interval. Each slope goes to its ends in turn, and the moves are joined."""
        weights, centre = self.homes["households"].set_axis(groups), np.array([slope.value for slope in slopes])

        def at(values: Array) -> Array:
            return (
                (weights * self.wtp(values)).groupby(level=0).sum(skipna=False) / weights.groupby(level=0).sum()
            ).to_numpy()

        mean, only = at(centre), np.eye(len(slopes), dtype=bool)
        ends = np.array(
            [[at(np.where(own, end, centre)) - mean for end in astuple(slope)[2:]] for own, slope in zip(only, slopes)]
        )
        below, above = (
            np.linalg.norm(moves, axis=0) for moves in (ends.min(axis=1).clip(max=0), ends.max(axis=1).clip(0))
        )
        sizes = weights.groupby(level=0).size()
        return pd.DataFrame(
            {"wtp_pe": mean, "wtp_pe_lower": mean - below, "wtp_pe_upper": mean + above, "buyers": sizes}
        )

    def whole_area(self, slopes: list[Slope]) -> list[float]:
        return self.means(slopes, np.zeros(len(self.rent))).iloc[0, :3].tolist()


def _are_rents(homes: pd.DataFrame, spec: Spec) -> Array:
    """A dwelling's stated value is a value, even if the sales are rents."""
    return np.full(len(homes), spec.rents) & np.asarray(homes.get("is_predicted", True))


def lasting(spec: Spec, cost: UserCost) -> float:
    """What turns the estimated slope into that of a change which lasts."""
    return 1 / share_capitalised(getattr(spec, "lasts", None), cost)


def slopes_of(estimate: Estimated, spec: Spec, cost: UserCost) -> list[Slope]:
    assert estimate.parameters
    found = map(estimate.parameters.slope, range(len(spec.valued_amenities())))
    return [Slope(*(lasting(spec, cost) * part for part in astuple(slope))) for slope in found]


def value_given(
    inputs: Inputs, estimate: Estimated, spec: Given, scenario: Scenario, cost: UserCost, year: int | None = None
) -> Valued:
    return _valued(Homes.of(inputs, spec, scenario, year, None), estimate, spec, scenario, cost)[0]


def value_policy(
    inputs: Inputs,
    estimate: DesignFit,
    spec: Spec,
    scenario: Scenario,
    cost: UserCost,
    year: int | None = None,
    borders: Borders | None = None,
) -> Valued:
    """Mean WTP with its interval: for the whole area, by community, and for those whom the policy reaches."""
    value, buyers = _valued(Homes.of(inputs, spec, scenario, year, borders), estimate, spec, scenario, cost)
    value.design_checks = estimate.check_names()
    if estimate.cross_section:
        value.cross_section_wtp = buyers.mean_wtp(np.array([estimate.cross_section.value]))
    if estimate.fading_to is None:  # a fading change has a small slope whatever it is worth
        (slope,) = slopes_of(estimate, spec, cost)
        value.greatest_change = greatest_change(slope.lower, slope.upper, buyers.changes, estimate.spread)
    return value


def _valued(homes: Homes, estimate: Estimated, spec: Spec, scenario: Scenario, cost: UserCost) -> tuple[Valued, Buyers]:
    slopes = slopes_of(estimate, spec, cost)
    buyers, everyone = (Buyers.of(table, spec, scenario, cost) for table in (homes.averaged, homes.all))
    change, households = (
        everyone.price_change(np.array([slope.value for slope in slopes])),
        homes.all["households"].sum(),
    )
    table = homes.all.assign(
        reached=everyone.reached, value=everyone.value, price_change=change, wtp=everyone.rent * change
    )
    _, lower, upper = everyone.whole_area(slopes)
    reach = Reach.of(table, households * lower, households * upper, is_counted=homes.is_counted)
    community = homes.averaged.get("community", pd.Series("All", homes.averaged.index)).fillna("Not placed").to_numpy()
    wtp, low, high = buyers.whole_area(slopes)
    switches = [name for name in scenario.change if name not in homes.all or homes.averaged[name].isin([0, 1]).all()]
    value = Valued(
        status=estimate.status,
        communities=buyers.means(slopes, community).reset_index(names="community"),
        mean=MeanWtp(
            wtp,
            low,
            high,
            None if homes.who else float(households),
            payer="buyer" if homes.who else "household",
            counted=homes.who,
        ),
        reach=reach.noting(
            homes.year,
            [
                *_predicted(table),
                *_already(table, switches, scenario),
                *homes.notes,
                *_uncounted(homes),
                *_how_long(spec, cost),
            ],
        ),
        reached_places=to_map(table) if reach.is_local else None,
        switches=switches,
        warnings=[*estimate.warnings, *_doubts(homes, spec, scenario, reach)],
    )
    return value, buyers


def _predicted(homes: pd.DataFrame) -> list[str]:
    reached = homes["households"] * homes["reached"]
    count = (reached * homes.get("is_predicted", False)).sum()
    whose = "all" if count == reached.sum() else f"{count:,.0f}"
    return [f"For {whose} of these households, the home's value is predicted from the sales."] if count else []


def _already(homes: pd.DataFrame, switches: list[str], scenario: Scenario) -> Iterator[str]:
    for name in switches:
        has_it = homes["reached"] * (homes.get(name, 0) == 1) * (scenario.change[name].add == 1)
        if share := homes["households"] @ has_it / max(homes["households"] @ homes["reached"], 1e-300):
            yield f"Of those who are reached, {share:.0%} already have {name}, and are taken to gain as much again."


def _uncounted(homes: Homes) -> list[str]:
    text = f"{homes.uncounted:,.0f} of the area's households are not counted, as they have no known place or price."
    return [text] if homes.uncounted >= 1 else []


def _how_long(spec: Spec, cost: UserCost) -> list[str]:
    years = getattr(spec, "lasts", None)
    text = (
        f"The slope is from a change that lasted {years or 0:g} years, and is multiplied by {lasting(spec, cost):.1f} "
        "for one that stays."
    )
    return [text] * bool(years)


def _doubts(homes: Homes, spec: Spec, scenario: Scenario, reach: Reach) -> Iterator[ResultWarning]:
    typical = homes.averaged["price"][~_are_rents(homes.averaged, spec)].median()
    if RENT_LIKE[0] < typical < RENT_LIKE[1] and not homes.year < OLD:
        text = f"The median price is {typical:,.0f}, which looks like a rent. It is taken as the value of a home."
        yield warn("looks_like_rents", "wtp", text)
    if homes.uncounted > MANY_UNCOUNTED * homes.all["households"].sum():
        yield warn("uncounted_households", "wtp", _uncounted(homes)[0])
    if isinstance(spec, Given) and (reach.price_change < HUGE_FALL or reach.price_change > HUGE_RISE):
        yield warn("huge_given_slope", "wtp", f"The given slope changes prices by {reach.price_change:+,.0%}.")
    furthest = max((change.around.within for change in scenario.changes() if change.around), default=0)
    if isinstance(spec, Rings) and furthest > spec.near[-1]:
        text = f"The project reaches {furthest:,g} m, and the design takes the effect to end at {spec.near[-1]:,g} m."
        yield warn("beyond_rings", "wtp", text)
    if reach.share == 0 and any(change.around for change in scenario.changes()):
        yield warn("nobody_reached", "wtp", "The policy reaches no home in the data.")
