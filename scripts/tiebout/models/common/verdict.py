"""A verdict on a mean willingness to pay: stable, fragile or unusable, with one sentence of reason.

It judges the number, so a parameter's status counts only through the interval and the range that it gives.
docs/verdicts.md, "Verdicts", lists the rules.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.caveats import WRONG_SIGN, Caveat
from tiebout.models.common.results import MeanWtp, Valued
from tiebout.models.common.sensitivity import Sensitivity
from tiebout.models.common.settings import Scenario

STABLE, FRAGILE, UNUSABLE = "stable", "fragile", "unusable"
# Each limit is a share of the mean itself.
WIDE_INTERVAL = 0.5  # fragile if an end of the interval is further away than this
UNINFORMATIVE_INTERVAL = 5.0  # and unusable if it is further than this
LARGE_MOVE = 0.4  # fragile if another choice moves the mean by more
MUCH_FROM_THE_DEAREST = 0.5  # fragile if the dearest 5% of households make up more
TOO_MUCH_FROM_THE_DEAREST = 0.6  # and unusable above this
DOUBTS = {
    "ranks_disagree": "Prices and incomes rank the communities differently, which this model says they cannot.",
    "hansen_rejects": "A test of the model's fit rejects it.",
    "wide_range": "Parameters that fit about as well move it by more than half.",
    "all_of_income": "Some households would pay all of their income.",
    "one_market": "With one market, it rests on the assumed shape of the price gradient.",
    "form_matters": "Other shapes of the price gradient fit as well, and give other slopes.",
    "voting_scale": "Its size in money rests on a value that was fixed, not estimated.",
    "few_clusters": "Its interval rests on too few clusters to be trusted.",
    "xi_follows_price": "The unobserved good mostly follows price, and so hides what the amenities are worth.",
    WRONG_SIGN: "Another amenity has the wrong sign, which suggests that something is omitted.",
}


class Verdict(NamedTuple):
    """One of STABLE, FRAGILE and UNUSABLE, and the sentence that says why."""

    verdict: str
    reason: str


class Judged(NamedTuple):
    """A valued scenario, with all that its verdict is drawn from.

    `amenities` are all of the specification's. `others` is mean WTP under other choices, or None if none were tried.
    """

    value: Valued
    scenario: Scenario
    amenities: list[str]
    others: Sensitivity | None

    def verdict(self) -> Verdict:
        """The first fault makes the mean unusable. Failing that, the first doubt makes it fragile."""
        fault = next(self._faults(), None)
        if fault:
            return Verdict(UNUSABLE, fault)
        doubt = next(self.doubts(), None)
        if doubt:
            return Verdict(FRAGILE, doubt)
        return Verdict(STABLE, f"It is precise, and no other choice that was tried moves it by over {LARGE_MOVE:.0%}.")

    def alternatives(self) -> pd.DataFrame | None:
        """Mean WTP under each other choice, shifted to match this mean, or None if either is missing."""
        return self.others.shifted_to(self.value.mean.wtp) if self.others and self.value.mean else None

    def greatest_move(self) -> pd.Series | None:
        """The alternative that moves the mean most."""
        rows = self.alternatives()
        if rows is None or self.value.mean is None or rows["wtp"].isna().all():
            return None
        return rows.loc[(rows["wtp"] - self.value.mean.wtp).abs().idxmax()]

    def _is_about_unchanged_amenity(self, warning: Caveat) -> bool:
        """Whether the warning is of a wrong sign on an amenity that the policy leaves alone."""
        unchanged = [name for name in self.amenities if name not in self.scenario.change]
        return warning.code == WRONG_SIGN and warning.subject.partition("_")[2] in unchanged

    def _faults(self) -> Iterator[str]:
        """Yield each reason why the mean is unusable."""
        value, mean = self.value, self.value.mean
        if mean is None:
            yield "The estimate did not converge."
            return
        for warning in value.warnings:
            if warning.is_grave and not self._is_about_unchanged_amenity(warning):
                first = warning.text.partition(". ")[0].removesuffix(".") + "."
                yield "An estimate behind it has a sign that theory rules out." if warning.code == WRONG_SIGN else first
        if not np.isfinite(mean.wtp):
            yield "Some households have a loss that no income makes up for, so there is no mean."
        if not mean.bounded and _reach(mean) > UNINFORMATIVE_INTERVAL * abs(mean.wtp):
            yield (
                f"Its interval reaches over {UNINFORMATIVE_INTERVAL:g} times its size away, "
                "so the data give it no size."
            )
        yield from self._concentration(TOO_MUCH_FROM_THE_DEAREST)

    def _concentration(self, limit: float) -> Iterator[str]:
        share = self.value.top_share or 0
        if share > limit and not self.scenario.is_targeted:
            yield f"The dearest 5% of households make up {share:.0%} of it."

    def doubts(self) -> Iterator[str]:
        """Yield each reason why the mean is fragile, the most telling first."""
        mean = self.value.mean
        if mean is None:
            return
        if mean.lower < 0 < mean.upper:
            yield "It cannot be told from zero."
        move = self.greatest_move()
        if move is not None and abs(move["wtp"] - mean.wtp) > LARGE_MOVE * abs(mean.wtp):
            yield f"It depends on {move['choice']}: {_effect(mean.wtp, move['wtp'])} ({move['alternative']})."
        yield from _imprecision(mean)
        yield from (DOUBTS[warning.code] for warning in self.value.warnings if warning.code in DOUBTS)
        yield from self._concentration(MUCH_FROM_THE_DEAREST)
        rows = self.alternatives()
        if rows is None or rows.empty:
            yield "It was not tried under other choices."
            return
        failed = rows[rows["wtp"].isna()]
        if len(failed):
            yield f"It could not be estimated under another choice ({failed['alternative'].iloc[0]})."


def _reach(mean: MeanWtp) -> float:
    """The distance from the mean to the further end of its interval."""
    return max(mean.wtp - mean.lower, mean.upper - mean.wtp)


def _imprecision(mean: MeanWtp) -> Iterator[str]:
    if np.isnan([mean.lower, mean.upper]).any():
        yield "Its interval could not be computed."
    elif _reach(mean) > WIDE_INTERVAL * abs(mean.wtp):
        yield (
            "The model gives only wide bounds."
            if mean.bounded
            else "It is imprecise: its interval reaches more than half its size away."
        )


def _effect(wtp: float, other: float) -> str:
    if wtp * other <= 0:
        return "another choice changes its sign"
    return f"another choice makes it {abs(other / wtp - 1):.0%} {'larger' if abs(other) > abs(wtp) else 'smaller'}"
