"""An answer in words, with no more digits than its interval supports."""

import math

import numpy as np

from tiebout.exhibits.numbers import rounded
from tiebout.exhibits.wording import Wording
from tiebout.models.common.results import MeanWtp
from tiebout.models.common.verdict import STABLE, Judged

EVIDENCE = {  # from the strongest to the weakest
    "design": (
        "The evidence is a research design. It compares {}, which sets the amenity apart from what usually goes with "
        "it."
    ),
    "given": "The evidence is a slope of prices that the study takes as given. These data do not test it.",
    "association": (
        "The evidence is an association. It compares places at one time, so it credits the amenity with whatever else "
        "goes with it."
    ),
}


def half_span(*amounts: float) -> float:
    """Half the span of the finite amounts, which says how far to round them."""
    finite = [amount for amount in amounts if math.isfinite(amount)]
    return (max(finite) - min(finite)) / 2 if finite else 0.0


def whole_range(case: Judged) -> tuple[float, float]:
    """The least and the most within the mean's interval, and under any robustness check."""
    mean, others = case.value.mean, case.alternatives()
    assert mean
    amounts = [mean.wtp, mean.lower, mean.upper, *([] if others is None else others["wtp"])]
    return float(np.nanmin(amounts)), float(np.nanmax(amounts))


def worth(case: Judged, wording: Wording) -> str:
    """What follows 'If the policy happens,'. Only a stable mean leads, and only that gets a total for the area."""
    mean = case.value.mean
    assert mean
    is_stable = case.verdict().verdict == STABLE
    low, high = (mean.lower, mean.upper) if is_stable else whole_range(case)

    def money(amount: float, scale: float = 1.0) -> str:
        return wording.money(rounded(scale * amount, scale * half_span(low, high)))

    when = ", once communities have voted again on taxes and spending" if mean.after_vote else ""
    span = f"{money(low)} to {money(high)}"
    if is_stable and case.is_precise_zero:
        text = f"at most {money(high)} a year{when}, and perhaps nothing (95% interval {span})."
    elif is_stable and not mean.bounded:
        text = f"about {money(mean.wtp)} a year on average{when} (95% interval {span})."
        if mean.households:
            count = rounded(mean.households, mean.households / 50)
            text += f" That is about {money(mean.wtp, mean.households)} a year for the area's {count:,.0f} households."
    else:
        text = f"{_between(low, high, money(low), money(high))} a year on average{when}."
        if not mean.bounded and low < high:
            text += f" The central estimate is {money(mean.wtp)}."
    costly = None if case.value.moving is None else case.value.moving.query("moving_cost == moving_cost.max() > 0")
    if costly is not None and len(costly) and not mean.bounded:
        row = costly.iloc[0]
        share = "under 1%" if row["share_moving"] < 0.01 else f"about {row['share_moving']:.0%}"
        text += f" Once prices adjust and {share} of households have moved, a renter gains {money(row['wtp_ge'])}."
    return f"a {mean.payer} would pay {text}{_further(mean, low)}"


def _between(low: float, high: float, least: str, most: str) -> str:
    if least == most:
        return f"about {least}"
    if math.isinf(low) or math.isinf(high):
        return f"at least {least}" if math.isfinite(low) else f"at most {most}" if math.isfinite(high) else "any amount"
    return f"between {least} and {most}"


def _further(mean: MeanWtp, low: float) -> str:
    who = f" That is for {mean.counted}." if mean.counted else ""
    return who + (" A negative amount is a loss." if low < 0 else "")
