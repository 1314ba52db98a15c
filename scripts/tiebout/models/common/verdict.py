"""A verdict on a mean willingness to pay: stable, fragile or unusable, with the reason.

It judges the number, so a parameter's status counts only through the interval and the range that it gives.
docs/verdicts.md, "Verdicts", lists the rules.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import listing
from tiebout.inference.estimates import Z_95
from tiebout.inference.instruments import STRENGTH_CHECK
from tiebout.models.common.cross_check import CrossCheck
from tiebout.models.common.reach import Reach
from tiebout.models.common.results import MeanWtp, Valued
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import NOT_CONVERGED, Sensitivity
from tiebout.models.common.settings import ASSOCIATION, DESIGN, GIVEN
from tiebout.warnings import ResultWarning

STABLE, FRAGILE, UNUSABLE = "stable", "fragile", "unusable"
# Each limit is a share of the mean itself.
WIDE_INTERVAL = 0.5  # fragile if an end of the interval is further away than this
UNINFORMATIVE_INTERVAL = 5.0  # and unusable if it is further than this
LARGE_MOVE = 0.4  # fragile if a robustness check moves the mean by more
MUCH_FROM_THE_TOP = 0.5  # fragile if the 5% of households in the highest-priced places make up more
TOO_MUCH_FROM_THE_TOP = 0.6  # and unusable above this
MOST_OF_INCOME = 0.5  # unusable if a community's mean WTP is more than this share of its mean income
FAR_FROM_BENCHMARK = 2.0  # fragile if it is this many times the benchmark's, or the benchmark's is this many times it
PRECISE_ZERO = 0.02  # an interval around zero that moves prices by less than this share is an answer
MORANS_LEVEL = 0.01  # fragile if Moran's test has a smaller p-value


class Verdict(NamedTuple):
    """One of STABLE, FRAGILE and UNUSABLE, and the sentence that says why."""

    verdict: str
    reason: str


class Reason(NamedTuple):
    """The `rule` that a mean breaks, as docs/verdicts.md names it, and the sentence that says so."""

    rule: str
    text: str


class DesignSlope(NamedTuple):
    """The slope of log price that a design's `specification` found for an `amenity`, and its standard error."""

    specification: str
    amenity: str
    value: float
    error: float


class Judged(NamedTuple):
    """A valued scenario, with all that its verdict is drawn from.

    `amenities` are all of the specification's. `others` is mean WTP under the robustness checks, or None if none were
    tried. `check` is what the data show whatever the model. Reasons give amounts through `money`. `designs` are the
    slopes that the study's usable designs found.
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
        """Whether a design finds nothing, and rules out any large change in prices."""
        mean, greatest = self.value.mean, self.value.greatest_change
        return mean is not None and greatest is not None and mean.lower < 0 < mean.upper and greatest < PRECISE_ZERO

    @property
    def reach(self) -> Reach | None:
        return self.value.reach

    def verdict(self) -> Verdict:
        """The first rule that it breaks makes the mean unusable or, failing that, fragile."""
        if unusable := next(self.unusable_because(), None):
            return Verdict(
                UNUSABLE, " ".join(reason.text for reason in (*self.failed_checks(), unusable, *self._odd_data()))
            )
        if fragile := next(self.fragile_because(), None):
            # What the data show whatever the model is said even when another reason comes first.
            reasons = dict.fromkeys(
                [
                    fragile,
                    *self._odd_data(),
                    *self._contradiction(),
                    *self._far_from_benchmark(),
                    *self._sign_of_omission(),
                ]
            )
            return Verdict(FRAGILE, " ".join([*(reason.text for reason in reasons), *self._skipped()]))
        text = f"It is precise, no robustness check moves it by over {LARGE_MOVE:.0%}, and "
        if self.is_precise_zero:
            text = "It rules out any large value under every robustness check, and "
        if self.evidence == DESIGN:
            text += f"it passes the checks of {' and of '.join(self.value.design_checks)}."
            if STRENGTH_CHECK in self.value.design_checks:
                text += " It assumes that they move prices only through the amenity, which is untested."
        elif self.evidence == GIVEN:
            text += "it takes the given slope on trust."
        else:
            text += f"no omitted amenity showed in {' or in '.join(self._omission_tests())}."
        return Verdict(STABLE, " ".join([text, *self._skipped()]))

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
        causes = () if rows is None else rows[rows["skipped"] != ""].groupby("skipped")["alternative"]
        return [f"A robustness check ({listing(labels, 3)}) could not be tried, since {why}." for why, labels in causes]

    def alternatives(self) -> pd.DataFrame | None:
        """Mean WTP under each robustness check, shifted to match this mean, or None if either is missing."""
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

    def unusable_because(self) -> Iterator[Reason]:
        value, mean = self.value, self.value.mean
        if mean is None:
            yield Reason("not_converged", NOT_CONVERGED)
            return
        if self.evidence == DESIGN and np.isinf([mean.lower, mean.upper]).any():  # its sign then means nothing
            yield Reason("unbounded", "Its instruments are so weak that its interval is unbounded.")
        for warning in value.warnings:
            if warning.is_grave and not self._is_about_unchanged_amenity(warning):
                wrong_sign = "An estimate behind it has a sign that theory rules out."
                yield Reason("grave_warning", wrong_sign if warning.code == "wrong_sign" else _first_sentence(warning))
        if not np.isfinite(mean.wtp):
            yield Reason("no_mean", "Some households have a loss that no income makes up for, so there is no mean.")
        if not (mean.bounded or self.is_precise_zero) and _half_width(mean) > UNINFORMATIVE_INTERVAL * abs(mean.wtp):
            text = (
                f"Its interval extends over {UNINFORMATIVE_INTERVAL:g} times its size away, so it has no useful size."
            )
            yield Reason("uninformative", text)
        yield from self._most_of_income(mean)
        yield from self._concentration(TOO_MUCH_FROM_THE_TOP)

    def fragile_because(self) -> Iterator[Reason]:
        """The most telling reason comes first."""
        mean = self.value.mean
        if mean is None:
            return
        yield from self.failed_checks()
        yield from self._odd_data()
        yield from self._contradiction()
        if mean.lower < 0 < mean.upper and not self.is_precise_zero:
            yield Reason("could_be_zero", "It cannot be told from zero.")
        yield from self._far_from_benchmark()
        yield from self._sign_of_omission()
        yield from self._dependence(mean)
        if not self.is_precise_zero:
            yield from _imprecision(mean)
        yield from (Reason("warning", item.kind.fragile) for item in self.value.warnings if item.kind.fragile)
        yield from self._concentration(MUCH_FROM_THE_TOP)
        rows = self.alternatives()
        if rows is None or rows.empty:
            yield Reason("not_tried", "No robustness check was tried.")
            return
        failed = rows[rows["wtp"].isna() & (rows["skipped"] == "")]
        if len(failed):
            label = failed["alternative"].iloc[0]
            yield Reason("check_failed", f"It could not be estimated under one robustness check ({label}).")
        checks = self.value.design_checks if self.evidence == DESIGN else self._omission_tests()
        if not checks and self.evidence != GIVEN:
            text = (
                "Nothing was tried that could reveal an omitted amenity: add coordinates, a control, or groups that "
                "divide the area."
            )
            yield Reason("omission_untested", text)

    def _dependence(self, mean: MeanWtp) -> Iterator[Reason]:
        move = self.greatest_move()
        if move is None:
            return
        if self.is_precise_zero:
            is_large = abs(move["wtp"]) > (1 + LARGE_MOVE) * max(-mean.lower, mean.upper)
            effect = f"gives {self.money(move['wtp'])}"
        else:
            is_large = abs(move["wtp"] - mean.wtp) > LARGE_MOVE * abs(mean.wtp)
            effect = _effect(mean.wtp, move["wtp"], "it")
        if is_large:
            yield Reason(
                "depends", f"It depends on {move['choice']}: one alternative {effect} ({move['alternative']})."
            )

    def _most_of_income(self, mean: MeanWtp) -> Iterator[Reason]:
        """Incomes are the model's own where it has them, and otherwise the data's."""
        table = self.value.communities
        if table is None or self.check.incomes is None:
            return
        if "income" not in table:
            table = table.merge(self.check.incomes, on="community")
        shares = table["wtp_ge" if mean.after_vote else "wtp_pe"] / table["income"]
        if shares.max() > MOST_OF_INCOME:
            name = table["community"][shares.idxmax()]
            yield Reason(
                "most_of_income", f"It has the households of {name} give up {shares.max():.0%} of their income."
            )

    def failed_checks(self) -> list[Reason]:
        """The first check that its design fails."""
        failed = [item.kind.fragile for item in self.value.warnings if item.kind.is_failed_check]
        return [
            Reason("failed_check", f"The design fails a check, so even its range may be wrong. {text}")
            for text in failed[:1]
        ]

    def _odd_data(self) -> list[Reason]:
        """The first warning that the inputs may be wrong."""
        odd = [warning for warning in self.check.warnings if warning.kind.about_data]
        return [Reason("odd_data", f"The data need checking: {_first_sentence(warning)}") for warning in odd[:1]]

    def _contradiction(self) -> Iterator[Reason]:
        """The first design whose slope differs from the cross-section's by much, and by more than chance."""
        for design in self.designs if self.evidence == ASSOCIATION else ():
            if design.amenity in self.scenario.change and design.amenity in self.check.slopes:
                slope, error = self.check.slopes[design.amenity]
                if abs(design.value - slope) > max(LARGE_MOVE * abs(slope), Z_95 * np.hypot(error, design.error)):
                    effect = _effect(slope, design.value, "the slope of prices")
                    if abs(design.value) < Z_95 * design.error:
                        effect = "finds a slope of prices that is near zero"
                    yield Reason("contradicted", f"A research design in this study contradicts it, and {effect}.")
                    return

    def _sign_of_omission(self) -> Iterator[Reason]:
        check = self.check.neighbours
        if check is None or self.evidence != ASSOCIATION:
            return
        if abs(check.ratio - 1) > max(LARGE_MOVE, Z_95 * check.ratio_error):
            yield Reason(
                "neighbours",
                f"Comparing each place with its neighbours {_effect(1, check.ratio, 'the slope of prices')}, which "
                "suggests an omitted amenity.",
            )
        elif check.p_value < MORANS_LEVEL:
            yield Reason(
                "moran",
                f"Nearby places' prices are alike in ways that the data do not explain (Moran's I is "
                f"{check.morans_i:.2f}), which suggests an omitted amenity.",
            )

    def _far_from_benchmark(self) -> Iterator[Reason]:
        """Bounds are far only if all that they hold is."""
        benchmark, mean = self.check.benchmark, self.value.mean
        if benchmark is None or mean is None or self.evidence != ASSOCIATION:
            return
        nearest = float(np.clip(benchmark, mean.lower, mean.upper)) if mean.bounded else mean.wtp
        low, high = sorted([benchmark / FAR_FROM_BENCHMARK, benchmark * FAR_FROM_BENCHMARK])
        if not low <= nearest <= high:
            own = "This model's nearer bound is" if mean.bounded else "This model gives"
            yield Reason(
                "far_from_benchmark",
                f"{own} {self.money(nearest)}, where the hedonic benchmark with the same controls gives "
                f"{self.money(benchmark)}.",
            )

    def _concentration(self, limit: float) -> Iterator[Reason]:
        share = self.value.top_share or 0
        if share > limit and not self.scenario.is_targeted:
            yield Reason(
                "concentrated", f"The 5% of households in the highest-priced places make up {share:.0%} of it."
            )


def _first_sentence(warning: ResultWarning) -> str:
    return warning.text.partition(". ")[0].removesuffix(".") + "."


def _half_width(mean: MeanWtp) -> float:
    """The distance from the mean to the further end of its interval."""
    return max(mean.wtp - mean.lower, mean.upper - mean.wtp)


def _imprecision(mean: MeanWtp) -> Iterator[Reason]:
    if np.isnan([mean.lower, mean.upper]).any():
        yield Reason("no_interval", "Its interval could not be computed.")
    elif _half_width(mean) > WIDE_INTERVAL * abs(mean.wtp):
        if mean.bounded:
            yield Reason("wide_bounds", "The model gives only wide bounds.")
        else:
            yield Reason("imprecise", "It is imprecise: its interval extends more than half its size away.")


def _effect(before: float, after: float, subject: str) -> str:
    """Such as 'makes it 55% smaller'."""
    if before * after <= 0:
        return "changes its sign" if subject == "it" else f"changes the sign of {subject}"
    return f"makes {subject} {abs(after / before - 1):.0%} {'larger' if abs(after) > abs(before) else 'smaller'}"
