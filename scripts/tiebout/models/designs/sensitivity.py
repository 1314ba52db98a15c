"""The designs' robustness checks. The mean is always over the same buyers, so only the slope or the rent moves."""

from collections.abc import Callable, Iterator
from dataclasses import astuple
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from tiebout.housing.settings import UserCost
from tiebout.inference.estimates import Slope
from tiebout.models.common.alternatives import other_user_costs
from tiebout.models.common.results import Estimated
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Alternative, Sensitivity, Skip, as_specified, attempt
from tiebout.models.designs.estimation.boundary import Band
from tiebout.models.designs.estimation.changes import Changes
from tiebout.models.designs.estimation.persistence import share_if_fading
from tiebout.models.designs.estimation.rings import Surroundings
from tiebout.models.designs.homes import Homes, Spec, is_time_or_place
from tiebout.models.designs.results import Borders, DesignFit, OtherSlopes
from tiebout.models.designs.settings import Boundary, Design, Given, OverTime, Panel, Rings, factors
from tiebout.models.designs.welfare import Buyers, lasting, slopes_of
from tiebout.numerics.arrays import Array
from tiebout.tables.formulas.guard import as_written, formula_columns, parse_terms, summands
from tiebout.tables.formulas.sizes import without_large_categories
from tiebout.tables.reading.dates import PERIODS_A_YEAR
from tiebout.tables.reading.layout import as_text
from tiebout.tables.results import Inputs

MOST_LEFT_OUT, SALES_TO_REFIT = 40, 2_000_000  # the largest places are left out in turn, fewer if there are many sales
MOST_SHIFTING_TERMS = 150
NARROWER = ("the radii", "the start")  # choices that may fairly leave no exposed sale, or no control

# Each alternative holds the function that makes its sample.
Other = Alternative[Callable[[], Band | Changes]]


def boundary_refits(inputs: Inputs, borders: Borders, spec: Boundary, cost: UserCost) -> OtherSlopes:
    """At other widths, without the community with most sales, and without the controls."""
    tables = dict(inputs.tables)

    def band(other: Boundary) -> Band:
        return Band.of(tables, borders, other, other.within, cost)

    own = band(spec)
    community = tables["sales"]["community"][own.sample.rows]
    widths = [spec.model_copy(update={"within": width}) for width in (spec.within / 2, spec.within * 2)]
    others: list[Other] = [
        Alternative("the width", f"within {other.within:g} m", partial(band, other)) for other in widths
    ]
    if community.nunique() > 3:
        busiest = community.mode()[0]
        others.append(_without(busiest, partial(own.only, (community != busiest).to_numpy())))
    return _estimated([*others, *_no_controls(spec, tables["sales"], band)], float(np.abs(own.gap).max()))


def panel_refits(inputs: Inputs, spec: Panel) -> OtherSlopes:
    sales = inputs.tables["sales"]
    own = Changes.of(sales, spec)
    others: list[Other] = [*_over_time(own, sales, spec), *_no_controls(spec, sales, partial(Changes.of, sales))]
    if own.timing is None:  # before an exposure starts, every place has the same level of it
        others.insert(
            0, Alternative("the price gradient", "a gradient that shifts over time", own.with_shifting_gradient)
        )
    by_place = pd.Series(own.sample.amenity).groupby(own.place)
    return _estimated(others, float((by_place.max() - by_place.min()).max()))


def rings_refits(inputs: Inputs, spec: Rings) -> OtherSlopes:
    """No other radius counts more homes as exposed, since that would measure another effect."""
    around = Surroundings.of(inputs, spec)
    own, metres, near = around.changes(spec), around.sales["metres"].to_numpy(), spec.near[-1]
    width, inner = spec.far - near, 0.75 * near

    def within(far: float) -> Other:
        return Alternative(
            "the radii", f"controls out to {far:g} m", partial(around.changes, spec.model_copy(update={"far": far}))
        )

    def without(label: str, low: float, high: float) -> Other:
        advice = "See from the effects by distance where the effect ends, and begin the controls beyond that."
        return Alternative("the radii", label, partial(around.changes, spec, (metres <= low) | (metres > high)), advice)

    others = [
        within(near + width / 2),
        within(near + width * 1.5),
        without(f"exposed only within {inner:g} m", inner, near),
        without(f"no controls within {near + width / 3:.0f} m", near, near + width / 3),
        *_over_time(own, around.sales, spec),
        *_no_controls(spec, around.sales, around.changes),
    ]
    return _estimated(others, 1.0)


def _over_time(own: Changes, sales: pd.DataFrame, spec: OverTime) -> Iterator[Other]:
    """Allow for anticipation and for shifting prices of the controls, and leave out each much exposed place."""
    controls, timing = own.sample.design.controls, own.timing
    if controls.shape[1]:
        spans = max(2, min(8, MOST_SHIFTING_TERMS // controls.shape[1], 20 * SALES_TO_REFIT // controls.size))
        yield Alternative(
            "the controls' prices",
            "controls' prices shift over time",
            partial(own.with_shifting_prices, controls, spans),
        )
    if timing is None:
        return
    early = ~timing.exposed & (own.period >= timing.start - PERIODS_A_YEAR.get(spec.period, 1))
    span = "a year" if spec.period in PERIODS_A_YEAR else "a period"
    advice = "Date the exposure from its announcement."
    yield Alternative("the start", f"foreseen {span} earlier", partial(own.only, ~early), advice)
    by = "site" if isinstance(spec, Rings) else own.sample.errors.by
    if by != "house" and set(factors(by)) <= set(sales):
        place = as_text(sales.loc[own.sample.rows, factors(by)[0]])
        counts = place[timing.exposed].value_counts().sort_index().sort_values(ascending=False, kind="stable")
        for name in counts.index[: min(MOST_LEFT_OUT, SALES_TO_REFIT // len(place) + 1)] if len(counts) > 1 else ():
            label = name if any(map(str.isalpha, name)) else f"{by} {name}"
            yield _without(label, partial(own.only, (place != name).to_numpy()))


def _without(place: str, sample: Callable[[], Band | Changes]) -> Other:
    return Alternative("the sample", f"without {place}", sample, f"Find out why the answer differs without {place}.")


def _no_controls(spec: Design, sales: pd.DataFrame, sample: Callable[..., Band | Changes]) -> list[Other]:
    """Without those that describe the houses. Terms in time or place are effects in all but name, and stay."""
    large = without_large_categories(spec.formula, sales)[1] if set(formula_columns(spec.formula)) <= set(sales) else []
    terms = [as_written(term, spec.formula) for term in summands(parse_terms(spec.formula)[0].body)]
    kept = [
        term
        for term in terms
        if all(name in large or is_time_or_place(name, spec) for name in formula_columns(f"~ {term}"))
    ]
    if len(kept) == len(terms):
        return []
    other = spec.model_copy(update={"controls": " + ".join(kept) or "1"})
    advice = "Settle which controls belong, on grounds other than the answer."
    return [Alternative("the controls", "without controls", partial(sample, other), advice)]


def _estimated(others: list[Other], largest_change: float) -> OtherSlopes:
    def estimate(sample: Callable[[], Band | Changes]) -> tuple[Slope, int]:
        made = sample()
        return made.regress()[0].slope(), len(made.sample.rows)

    found = [
        item.failed(Skip("it leaves nothing to compare")) if item.failure and item.choice in NARROWER else item
        for item in attempt(others, estimate)
    ]
    rows = [
        (
            item.choice,
            item.label,
            *(astuple(item.content[0]) if item.content else [np.nan] * 4),
            item.content[1] if item.content else np.nan,
            item.failure,
        )
        for item in found
    ]
    table = pd.DataFrame(
        rows, columns=["choice", "alternative", "slope", "std_error", "lower", "upper", "sales", "note"]
    )
    return OtherSlopes(
        alternatives=list(attempt(found, lambda pair: pair[0].value)), largest_change=largest_change, table=table
    )


def sensitivity(
    inputs: Inputs,
    estimate: DesignFit,
    refits: OtherSlopes,
    spec: Spec,
    scenario: Scenario,
    cost: UserCost,
    year: int | None = None,
    borders: Borders | None = None,
) -> Sensitivity:
    others = list(attempt(refits.alternatives, lambda slope: np.array([slope * lasting(spec, cost)])))
    if estimate.fading_to is not None:
        slope = np.array([estimate.slope.value / share_if_fading(estimate.fading_to, cost)])
        others.append(
            Alternative("how long changes last", "buyers foresaw the fading", slope, "Find a change that lasts.")
        )
    parts = estimate.estimates.set_index("parameter")["estimate"].filter(like=f"slope_{spec.valued_amenities()[0]}_")
    if len(parts) and scenario.is_targeted:  # those who are reached may all be of one group, or in one ring
        advice = "Estimate the slope on homes like those that the policy reaches."
        for word, slope in (("least", parts.min()), ("greatest", parts.max())):
            label = f"the {word} of the groups' or rings' slopes"
            others.append(Alternative("whose slope applies", label, np.array([slope * lasting(spec, cost)]), advice))
    return _means(Homes.of(inputs, spec, scenario, year, borders), estimate, others, spec, scenario, cost)


def given_sensitivity(
    inputs: Inputs, estimate: Estimated, spec: Given, scenario: Scenario, cost: UserCost, year: int | None = None
) -> Sensitivity:
    return _means(Homes.of(inputs, spec, scenario, year, None), estimate, [], spec, scenario, cost)


def _means(
    homes: Homes, estimate: Estimated, others: list[Alternative[Array]], spec: Spec, scenario: Scenario, cost: UserCost
) -> Sensitivity:
    """At the `others`' slopes, and at other user costs."""

    def slopes(cost: UserCost) -> Array:
        return np.array([slope.value for slope in slopes_of(estimate, spec, cost)])

    def buyers(cost: UserCost) -> Buyers:
        return Buyers.of(homes.averaged, spec, scenario, cost)

    at_slopes = attempt([as_specified(slopes(cost)), *others], buyers(cost).mean_wtp)
    return Sensitivity.of_means(
        chain(at_slopes, attempt(other_user_costs(cost), lambda other: buyers(other).mean_wtp(slopes(other))))
    )
