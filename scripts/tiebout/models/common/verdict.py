"""A verdict on a mean willingness to pay: stable, fragile or unusable, with the reason.

It judges the number, so a parameter's status counts only through the interval and the range that it gives.
docs/verdicts.md, "Verdicts", lists the rules.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import listing
from tiebout.models.common.cross_check import CrossCheck
from tiebout.models.common.results import MeanWtp, Valued
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import SKIPPED, Sensitivity
from tiebout.models.common.settings import ASSOCIATION, DESIGN, GIVEN
from tiebout.numerics.normal import Z_95
from tiebout.warnings import ResultWarning

STABLE, FRAGILE, UNUSABLE = "stable", "fragile", "unusable"
# Each limit is a share of the mean itself.
WIDE_INTERVAL = 0.5  # fragile if an end of the interval is further away than this
UNINFORMATIVE_INTERVAL = 5.0  # and unusable if it is further than this
LARGE_MOVE = 0.4  # fragile if another choice moves the mean by more
MUCH_FROM_THE_DEAREST = 0.5  # fragile if the dearest 5% of households make up more
TOO_MUCH_FROM_THE_DEAREST = 0.6  # and unusable above this
MOST_OF_INCOME = 0.5  # unusable if a community's mean WTP is more than this share of its mean income
FAR_FROM_BENCHMARK = 2.0  # fragile if it is this many times the benchmark's, or the benchmark's is this many times it
PRECISE_ZERO = 0.5  # of the cross-section's mean. An interval around zero that reaches less far is an answer
MORANS_LEVEL = 0.01  # fragile if Moran's test has a smaller p-value
NOT_TRIED = "It was not tried under other choices."
NOTHING_TRIED = (
    "Nothing was tried that could reveal an omitted amenity: add coordinates, a control, or groups that divide "
    "the area."
)


class Verdict(NamedTuple):
    """One of STABLE, FRAGILE and UNUSABLE, and the sentence that says why."""

    verdict: str
    reason: str


class DesignSlope(NamedTuple):
    """The slope of log price that a design's `specification` found for an `amenity`, and its standard error."""

    specification: str
    amenity: str
    value: float
    error: float


class Judged(NamedTuple):
    """A valued scenario, with all that its verdict is drawn from.

    `amenities` are all of the specification's. `others` is mean WTP under other choices, or None if none were tried.
    `check` is what the data show whatever the model. Reasons give amounts through `money`. `designs` are
    the slopes that the study's usable designs found.
    """

    value: Valued
    scenario: Scenario
    amenities: list[str]
    others: Sensitivity | None
    check: CrossCheck
    money: Callable[[float], str] = "{:,.0f}".format
    evidence: str = ASSOCIATION
    designs: tuple[DesignSlope, ...] = ()

    @property
    def is_precise_zero(self) -> bool:
        """Whether a design finds nothing, and rules out half of what a cross-section of its own sample finds."""
        mean, rival = self.value.mean, self.value.cross_section_wtp
        if mean is None or rival is None or not mean.lower < 0 < mean.upper:
            return False
        return max(-mean.lower, mean.upper) < PRECISE_ZERO * abs(rival)

    def verdict(self) -> Verdict:
        """The first fault makes the mean unusable. Failing that, the first doubt makes it fragile."""
        fault = next(self._faults(), None)
        if fault:
            return Verdict(UNUSABLE, " ".join([fault, *self._odd_data()]))
        doubt = next(self.doubts(), None)
        if doubt:
            # What the data show whatever the model is said even when another doubt comes first.
            reasons = [
                doubt,
                *self._contradiction(),
                *self._far_from_benchmark(),
                *self._sign_of_omission(),
                *self._skipped(),
            ]
            return Verdict(FRAGILE, " ".join(dict.fromkeys(reasons)))
        reason = f"It is precise, no other choice moves it by over {LARGE_MOVE:.0%}, and "
        if self.is_precise_zero:
            reason = "It rules out any large value under every choice that was tried, and "
        if self.evidence == DESIGN:
            reason += f"it passes the checks of {' and of '.join(self.value.design_checks)}."
        elif self.evidence == GIVEN:
            reason += "it takes the given slope on trust."
        else:
            reason += f"no omitted amenity showed in {' or in '.join(self._omission_tests())}."
        return Verdict(STABLE, " ".join([reason, *self._skipped()]))

    def warnings(self) -> list[ResultWarning]:
        """All that must be read beside the mean."""
        return [*self.value.warnings, *self.check.warnings]

    def _omission_tests(self) -> list[str]:
        """What was tried that could have revealed an omitted amenity."""
        tests = ["a comparison of neighbours"] if self.check.neighbours else []
        return tests + [f"a trial of {choice}" for choice in (self.others.omission_tests if self.others else ())]

    def _skipped(self) -> list[str]:
        """A sentence for each cause of skipping an alternative."""
        rows = self.alternatives()
        if rows is None:
            return []
        skipped = rows[rows["note"].str.startswith(SKIPPED)].groupby("note")["alternative"]
        return [
            f"Another choice ({listing(labels, 3)}) could not be tried, since {str(note).removeprefix(SKIPPED)}"
            for note, labels in skipped
        ]

    def alternatives(self) -> pd.DataFrame | None:
        """Mean WTP under each other choice, shifted to match this mean, or None if either is missing."""
        return self.others.shifted_to(self.value.mean.wtp) if self.others and self.value.mean else None

    def greatest_move(self) -> pd.Series | None:
        """The alternative that moves the mean most."""
        rows = self.alternatives()
        if rows is None or self.value.mean is None or rows["wtp"].isna().all():
            return None
        return rows.loc[(rows["wtp"] - self.value.mean.wtp).abs().idxmax()]

    def _is_about_unchanged_amenity(self, warning: ResultWarning) -> bool:
        """Whether the warning is of a wrong sign on an amenity that the policy leaves alone."""
        unchanged = [name for name in self.amenities if name not in self.scenario.change]
        return warning.code == "wrong_sign" and warning.subject.partition("_")[2] in unchanged

    def _faults(self) -> Iterator[str]:
        """Yield each reason why the mean is unusable."""
        value, mean = self.value, self.value.mean
        if mean is None:
            yield "The estimate did not converge."
            return
        for warning in value.warnings:
            if warning.is_grave and not self._is_about_unchanged_amenity(warning):
                first = _first_sentence(warning)
                yield (
                    "An estimate behind it has a sign that theory rules out." if warning.code == "wrong_sign" else first
                )
        if not np.isfinite(mean.wtp):
            yield "Some households have a loss that no income makes up for, so there is no mean."
        if self.evidence == DESIGN and np.isinf([mean.lower, mean.upper]).any():
            yield "Its instruments are so weak that its interval has no end."
        if not (mean.bounded or self.is_precise_zero) and _reach(mean) > UNINFORMATIVE_INTERVAL * abs(mean.wtp):
            yield (
                f"Its interval reaches over {UNINFORMATIVE_INTERVAL:g} times its size away, "
                "so the data give it no size."
            )
        yield from self._most_of_income(mean)
        yield from self._concentration(TOO_MUCH_FROM_THE_DEAREST)

    def _most_of_income(self, mean: MeanWtp) -> Iterator[str]:
        """Incomes are the model's own where it has them, and otherwise the data's."""
        table = self.value.communities
        if table is None or self.check.incomes is None:
            return
        if "income" not in table:
            table = table.merge(self.check.incomes, on="community")
        shares = table["wtp_ge" if mean.after_vote else "wtp_pe"] / table["income"]
        if shares.max() > MOST_OF_INCOME:
            name = table["community"][shares.idxmax()]
            yield f"It has the households of {name} give up {shares.max():.0%} of their income."

    def _odd_data(self) -> list[str]:
        """The first warning that the inputs may be wrong."""
        odd = [warning for warning in self.check.warnings if warning.kind.about_data]
        return [f"The data need checking: {_first_sentence(warning)}" for warning in odd[:1]]

    def _contradiction(self) -> Iterator[str]:
        """The first design whose slope differs from the cross-section's by much, and by more than chance."""
        for design in self.designs if self.evidence == ASSOCIATION else ():
            if design.amenity in self.scenario.change and design.amenity in self.check.slopes:
                slope, error = self.check.slopes[design.amenity]
                if abs(design.value - slope) > max(LARGE_MOVE * abs(slope), Z_95 * np.hypot(error, design.error)):
                    effect = _effect(slope, design.value, "the slope of prices")
                    if abs(design.value) < Z_95 * design.error:
                        effect = "finds a slope of prices that is near zero"
                    yield f"A research design in this study contradicts it, and {effect}."
                    return

    def _sign_of_omission(self) -> Iterator[str]:
        check = self.check.neighbours
        if check is None or self.evidence != ASSOCIATION:
            return
        if abs(check.ratio - 1) > max(LARGE_MOVE, Z_95 * check.ratio_error):
            yield (
                f"Comparing each place with its neighbours {_effect(1, check.ratio, 'the slope of prices')}, which "
                "suggests an omitted amenity."
            )
        elif check.p_value < MORANS_LEVEL:
            yield (
                f"Nearby places' prices are alike in ways that the data do not explain (Moran's I is "
                f"{check.morans_i:.2f}), which suggests an omitted amenity."
            )

    def _far_from_benchmark(self) -> Iterator[str]:
        """Bounds are far only if all that they hold is."""
        benchmark, mean = self.check.benchmark, self.value.mean
        if benchmark is None or mean is None or self.evidence != ASSOCIATION:
            return
        nearest = float(np.clip(benchmark, mean.lower, mean.upper)) if mean.bounded else mean.wtp
        low, high = sorted([benchmark / FAR_FROM_BENCHMARK, benchmark * FAR_FROM_BENCHMARK])
        if not low <= nearest <= high:
            own = "This model's nearer bound is" if mean.bounded else "This model gives"
            yield (
                f"{own} {self.money(nearest)}, where the hedonic benchmark with the same controls gives "
                f"{self.money(benchmark)}."
            )

    def _concentration(self, limit: float) -> Iterator[str]:
        share = self.value.top_share or 0
        if share > limit and not self.scenario.is_targeted:
            yield f"The dearest 5% of households make up {share:.0%} of it."

    def doubts(self) -> Iterator[str]:
        """Yield each reason why the mean is fragile, the most telling first."""
        mean = self.value.mean
        if mean is None:
            return
        yield from self._odd_data()
        yield from self._contradiction()
        if mean.lower < 0 < mean.upper and not self.is_precise_zero:
            yield "It cannot be told from zero."
        yield from self._far_from_benchmark()
        yield from self._sign_of_omission()
        move = self.greatest_move()
        if move is not None and self.is_precise_zero:
            if abs(move["wtp"]) > (1 + LARGE_MOVE) * max(-mean.lower, mean.upper):
                amount = self.money(move["wtp"])
                yield f"It depends on {move['choice']}: another choice gives {amount} ({move['alternative']})."
        elif move is not None and abs(move["wtp"] - mean.wtp) > LARGE_MOVE * abs(mean.wtp):
            effect = _effect(mean.wtp, move["wtp"], "it")
            yield f"It depends on {move['choice']}: another choice {effect} ({move['alternative']})."
        if not self.is_precise_zero:
            yield from _imprecision(mean)
        yield from (warning.kind.fragile for warning in self.value.warnings if warning.kind.fragile)
        yield from self._concentration(MUCH_FROM_THE_DEAREST)
        rows = self.alternatives()
        if rows is None or rows.empty:
            yield NOT_TRIED
            return
        failed = rows[rows["wtp"].isna() & ~rows["note"].str.startswith(SKIPPED)]
        if len(failed):
            yield f"It could not be estimated under another choice ({failed['alternative'].iloc[0]})."
        checks = self.value.design_checks if self.evidence == DESIGN else self._omission_tests()
        if not checks and self.evidence != GIVEN:
            yield NOTHING_TRIED


def _first_sentence(warning: ResultWarning) -> str:
    return warning.text.partition(". ")[0].removesuffix(".") + "."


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


def _effect(before: float, after: float, subject: str) -> str:
    """Such as 'makes it 55% smaller'."""
    if before * after <= 0:
        return "changes its sign" if subject == "it" else f"changes the sign of {subject}"
    return f"makes {subject} {abs(after / before - 1):.0%} {'larger' if abs(after) > abs(before) else 'smaller'}"
