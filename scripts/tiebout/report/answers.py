"""The answer to each of a study's policies: what it is worth, who gains, and how far to trust it."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from tiebout.exhibits.maps import Atlas
from tiebout.exhibits.numbers import labelled
from tiebout.exhibits.pieces import Chapter, Finding, Part, Plot, Table
from tiebout.exhibits.wording import Wording
from tiebout.models.common.results import MeanWtp, Valued
from tiebout.models.common.settings import Study
from tiebout.models.common.verdict import UNUSABLE, Judged, Verdict
from tiebout.report.comparison import comparison_table
from tiebout.report.plots import comparison_figure

_PERCENTS = ("price_change", "share_losing", "share_losing_owners")
EVIDENCE = {
    "association": (
        "The evidence is an association: it compares places as they are at one time, so it credits the amenity with "
        "whatever else goes with it. It does not show that changing the amenity would change anything."
    ),
    "design": (
        "The evidence is a research design: it uses a border, a change over time or an outside instrument to set the "
        "amenity apart from what usually goes with it. It speaks for the places that it compares."
    ),
    "given": "The evidence is a slope of prices that the study takes as given. These data do not test it.",
}
_GAINS = {
    "wtp_pe": "Before anyone moves",
    "wtp_ge": "Renters, once prices adjust",
    "wtp_ge_owners": "Owners, once prices adjust",
    "share_losing": "Renters who lose",
    "share_losing_owners": "Owners who lose",
}


@dataclass
class Answer:
    """What one policy is worth, and the verdict on that. The chapter's one finding is the answer in words.

    `evidence` says in words what it rests on, unless it is unusable.
    """

    chapter: Chapter
    verdict: Verdict
    evidence: str = ""


@dataclass
class Answers:
    """Writes the chapters that answer a study's policies.

    `cases` and the causes in `failures` are by scenario, once those that list several specifications are split.
    """

    study: Study
    cases: dict[str, Judged]
    failures: dict[str, str]
    wording: Wording
    atlas: Atlas | None

    def each(self) -> Iterator[Answer]:
        """Yield one answer for each policy, in the order of the study file."""
        table = comparison_table(self.study, self.cases, self.failures)
        policies = {str(policy): rows for policy, rows in table.groupby("scenario", sort=False)}
        changes = {
            policy: self.study.scenarios[rows.index[0]].described(self.study.labels)
            for policy, rows in policies.items()
        }
        for policy, described in changes.items():
            answer = self._answer(policy, described, policies[policy])
            if list(changes.values()).count(described) > 1:  # or two answers would stand under one question
                answer.chapter.title += f" (scenario {policy})"
            yield answer

    def _answer(self, policy: str, described: str, rows: pd.DataFrame) -> Answer:
        """Answer from the first usable specification in the study's own order, and never from the best-looking."""
        chapter = Chapter(f"What is it worth if {described}?", f"Scenario {policy}.", part=Part.SCENARIOS)
        usable = rows[rows["verdict"] != UNUSABLE]
        lead = (usable if len(usable) else rows).iloc[0]
        if usable.empty:
            warnings = self.cases[lead.name].value.warnings if lead.name in self.cases else []
            chapter.findings.append(
                Finding(f"These data give no usable value for a policy in which {described}.", warnings)
            )
            chapter.exhibits.append(self._verdicts_table(policy, rows))
            return Answer(chapter, Verdict(UNUSABLE, lead["reason"]))
        value = self.cases[lead.name].value
        assert value.mean and value.communities is not None
        worth = self._worth(value.mean, self.cases[lead.name].is_precise_zero)
        text = f"If {described}, {worth} This is by specification {lead['specification']}."
        points = usable["wtp"][[not self._is_bounded(name) for name in usable.index]]
        if len(points) > 1:
            least, most = map(self.wording.money, (points.min(), points.max()))
            text += f" The {len(points)} usable point estimates run from {least} to {most}."
        chapter.findings.append(Finding(text, self.cases[lead.name].warnings()))
        figure = comparison_figure(rows, [self._is_bounded(name) for name in rows.index], self.wording)
        when = "after a new vote" if value.mean.after_vote else "before anyone moves"
        note = f"Means over the area, {when}. An arrow marks a bar that runs beyond the frame."
        chapter.exhibits.append(Plot(f"comparison_{policy}", "The answer, by specification", figure, note))
        places = _at_first_elasticity(value.communities).set_index("community")
        verdicts = self._verdicts_table(policy, rows)
        if self.cases[lead.name].is_precise_zero:  # its differences between places are only noise
            chapter.exhibits.append(verdicts)
        else:
            maps = self._maps(policy, places, value.mean.after_vote)
            chapter.exhibits += [*maps, verdicts, *self._who_gains(policy, value, places)]
        return Answer(chapter, Verdict(lead["verdict"], lead["reason"]), EVIDENCE[lead["evidence"]])

    def _is_bounded(self, name: str) -> bool:
        mean = self.cases[name].value.mean if name in self.cases else None
        return bool(mean and mean.bounded)

    def _worth(self, mean: MeanWtp, is_zero: bool) -> str:
        """The mean in words, with its interval or bounds, and the total for the area."""
        money = self.wording.money
        if is_zero:
            return (
                f"a {mean.payer} would pay at most {money(mean.upper)} a year, and perhaps nothing (95% interval "
                f"{money(mean.lower)} to {money(mean.upper)}). The mean is over {mean.counted or 'all households'}."
            )
        count = mean.households
        ends = [mean.lower, mean.upper] if mean.bounded else [mean.wtp]
        text = f"a {mean.payer} would pay a mean of {' to '.join(map(money, ends))} a year"
        if not mean.bounded and pd.notna(mean.lower):
            text += f" (95% interval {money(mean.lower)} to {money(mean.upper)})"
        if mean.after_vote:
            text += ", once communities have voted again on taxes and spending"
        if mean.counted:
            text += f". The mean is over {mean.counted}"
        if count:
            total = " to ".join(money(count * end) for end in ends)
            text += f". That is {total} a year for the area's {count:,.0f} households"
        return f"{text}." + (" A negative amount is a loss." if min(ends) < 0 else "")

    def _verdicts_table(self, policy: str, rows: pd.DataFrame) -> Table:
        headings = {
            "specification": "Specification",
            "verdict": "Verdict",
            "wtp": "Mean",
            "lower": "From",
            "upper": "To",
            "sensitivity_low": "Least otherwise",
            "sensitivity_high": "Most otherwise",
            "reason": "Reason",
        }
        quotable = rows.copy()
        quotable.loc[rows["verdict"] == UNUSABLE, rows.select_dtypes("number").columns] = float("nan")
        note = (
            f"Amounts are {self.wording.a_year}. From and to are a 95% interval, or bounds. The next two are the least "
            "and most under other choices. A mean between bounds assumes uniform preferences, so quote its bounds. An "
            "unusable number is only in the file."
        )
        return Table(f"comparison_{policy}", "Each specification's verdict", rows, note, labelled(quotable, headings))

    def _maps(self, policy: str, places: pd.DataFrame, after_vote: bool) -> Iterator[Plot]:
        if self.atlas is None or not places.index.isin(self.atlas.places.index).any():
            return
        unit = self.wording.a_year
        when, column = ("after a new vote", "wtp_ge") if after_vote else ("before anyone moves", "wtp_pe")
        figure = self.atlas.figure({f"Willingness to pay {when}, {unit}": places[column]})
        yield Plot(f"map_wtp_{policy}", "Where it is worth most", figure, self.atlas.note)
        if "wtp_ge" in places and "price_after" in places and places["price_after"].notna().any():
            change = 100 * (places["price_after"] / places["price_before"] - 1)
            figure = self.atlas.figure({f"Renters' gain, {unit}": places["wtp_ge"], "Change in price, %": change})
            note = f"{_elasticity_note(places)} {self.atlas.note}"
            yield Plot(f"map_prices_{policy}", "Once prices adjust", figure, note)

    def _who_gains(self, policy: str, value: Valued, places: pd.DataFrame) -> Iterator[Table]:
        note = f"Means, {self.wording.a_year}, by where households lived at first. {_elasticity_note(places)}".strip()
        gains = _GAINS | ({"wtp_pe": "If all of it were spent"} if value.mean and value.mean.after_vote else {})
        if value.incomes is not None:
            frame = _at_first_elasticity(value.incomes).filter(["income_quintile", "income", *_GAINS])
            shown = labelled(frame, {"income_quintile": "Fifth of incomes", "income": "Mean income"} | gains, _PERCENTS)
            owners = "An owner also receives the change in the home's rent."
            yield Table(f"who_gains_{policy}", "Who gains, by income", frame, f"{note} {owners}", shown)
        frame = places.reset_index().filter(["community", "group", *_GAINS])
        shown = labelled(frame, {"community": "Community", "group": "Group"} | gains, _PERCENTS)
        yield Table(f"where_gains_{policy}", "Who gains, by community", frame, note, shown, folded=True)


def _at_first_elasticity(table: pd.DataFrame) -> pd.DataFrame:
    elasticity = table.get("supply_elasticity")
    return table if elasticity is None else table[elasticity == elasticity.iloc[0]]


def _elasticity_note(places: pd.DataFrame) -> str:
    if "supply_elasticity" not in places:
        return ""
    return f"Moving is free, and housing supply has elasticity {places['supply_elasticity'].iloc[0]:g}."
