"""An answer in words, with no more digits than its interval supports."""

import math

import numpy as np

from tiebout.exhibits.numbers import rounded
from tiebout.exhibits.wording import Wording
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
LOWER_BOUND = (
    "Prices take up all of a gain only if housing supply is fixed. Where more homes can be built they take up less, "
    "and this value is a lower bound."
)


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


def quotable(case: Judged, *, with_checks: bool = False) -> tuple[float, float, float]:
    """The mean for those who are reached, with its interval. A fragile one's also spans the robustness checks."""
    mean, reach = case.value.mean, case.reach
    assert mean
    centre, low, high = (reach.wtp, reach.lower, reach.upper) if reach else (mean.wtp, mean.lower, mean.upper)
    if with_checks or case.verdict().verdict != STABLE:
        others = case.alternatives()
        amounts = [centre, low, high, *([] if others is None else others["wtp"] * concentration(case))]
        low, high = float(np.nanmin(amounts)), float(np.nanmax(amounts))
    return centre, low, high


def concentration(case: Judged) -> float:
    """The mean for those who are reached, as a multiple of the area's."""
    mean, reach = case.value.mean, case.reach
    return reach.wtp / mean.wtp if mean and reach and mean.wtp and np.isfinite(mean.wtp) else 1.0


def worth(case: Judged, wording: Wording) -> str:
    """What follows 'If the policy happens,'. It is for those who are reached, and only a stable mean leads."""
    mean, reach = case.value.mean, case.reach
    assert mean
    is_stable, (centre, low, high) = case.verdict().verdict == STABLE, quotable(case)

    def money(amount: float, scale: float = 1.0) -> str:
        return wording.money(rounded(scale * amount, scale * half_span(low, high)))

    count = reach.households if reach else mean.households or math.nan
    scale = count if count > 0 else 1.0
    when = ", once communities have voted again on taxes and spending" if mean.after_vote else ""
    span = f"{money(low)} to {money(high)}"
    if is_stable and case.is_precise_zero:
        text, total = (
            f"at most {money(high)} a year{when}, and perhaps nothing (95% interval {span}).",
            f"at most {money(high, scale)}",
        )
    elif is_stable and not mean.bounded:
        text, total = (
            f"about {money(centre)} a year on average{when} (95% interval {span}).",
            f"about {money(centre, scale)}",
        )
    else:
        text = f"{_between(low, high, money(low), money(high))} a year on average{when}."
        total = _between(low, high, money(low, scale), money(high, scale))
        if not mean.bounded and low < high:
            text += f" The central estimate is {money(centre)}."
    is_local = bool(reach and reach.is_local)
    if count > 0:
        households = f"{rounded(count, count / 50):,.0f} households"
        whom = f"{households} that it reaches" if is_local else f"area's {households}"
        text += f" {'That is' if is_stable else 'In all, it is'} {total} a year for the {whom}."
    elif mean.counted and not is_local:
        text += f" That is for {mean.counted}."
    costly = None if case.value.moving is None else case.value.moving.query("moving_cost == moving_cost.max() > 0")
    if costly is not None and len(costly) and not mean.bounded:
        row = costly.iloc[0]
        share = "under 1%" if row["share_moving"] < 0.01 else f"about {row['share_moving']:.0%}"
        renter = "the area's average renter" if is_local else "a renter"
        text += f" Once prices adjust and {share} of households have moved, {renter} gains {money(row['wtp_ge'])}."
    who = "household" if count > 0 else mean.payer
    return f"a {who}{' that it reaches' * is_local} would pay {text}{' A negative amount is a loss.' * bool(low < 0)}"


def _between(low: float, high: float, least: str, most: str) -> str:
    if least == most:
        return f"about {least}"
    if math.isinf(low) or math.isinf(high):
        return f"at least {least}" if math.isfinite(low) else f"at most {most}" if math.isfinite(high) else "any amount"
    return f"between {least} and {most}"
