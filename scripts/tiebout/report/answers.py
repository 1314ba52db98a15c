"""The answer to each of a study's policies: what it is worth, who gains, and how far to trust it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from tiebout.exhibits.maps import Atlas
from tiebout.exhibits.numbers import labelled
from tiebout.exhibits.pieces import Chapter, Finding, Part, Plot, Table
from tiebout.exhibits.wording import Wording
from tiebout.models.common.results import Valued
from tiebout.models.common.settings import ASSOCIATION, Study
from tiebout.models.common.verdict import UNUSABLE, Judged, Verdict
from tiebout.report.benefits import Benefit
from tiebout.report.brief import Briefs, assumed_gradient, at_first_elasticity
from tiebout.report.comparison import comparison_table
from tiebout.report.plots import comparison_figure
from tiebout.report.results import Brief
from tiebout.report.sentences import EVIDENCE, LOWER_BOUND, concentration, worth

_PERCENTS = ("price_change", "share_losing", "share_losing_owners")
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

    `evidence` says in words what it rests on, unless it is unusable. `distinction` tells it from other answers to the
    same question.
    """

    chapter: Chapter
    verdict: Verdict
    evidence: str
    brief: Brief
    distinction: str = ""


def headline_of(
    study: Study, cases: dict[str, Judged], failures: dict[str, str], wording: Wording
) -> tuple[Finding, Verdict]:
    """The sentence and verdict of a study that has one policy."""
    rows = comparison_table(study, cases, failures)
    lead = pd.concat([_usable(rows), rows]).iloc[0]
    return _finding(lead, _described(study, cases, wording, rows), cases, wording), Verdict(
        lead["verdict"], lead["reason"]
    )


def _usable(rows: pd.DataFrame) -> pd.DataFrame:
    """The strongest evidence leads, and then the study's own order. The best-looking never does."""
    usable = rows[rows["verdict"] != UNUSABLE]
    return usable.sort_values("evidence", key=lambda kinds: kinds.map(list(EVIDENCE).index), kind="stable")


def _described(study: Study, cases: dict[str, Judged], wording: Wording, rows: pd.DataFrame) -> str:
    """A policy in words, with the greatest cost of moving that it supposes."""
    scenarios = [study.scenarios[name] for name in rows.index]
    cost = max(max(scenario.moving_cost or [0]) for scenario in scenarios)
    moving = f" and a move costs {wording.money(cost)} a year" if cost else ""
    switches = {name for scenario in rows.index if scenario in cases for name in cases[scenario].value.switches}
    return scenarios[0].described(study.labels, wording.money, switches) + moving


def _finding(lead: pd.Series, described: str, cases: dict[str, Judged], wording: Wording) -> Finding:
    case = cases.get(str(lead.name))
    if case and lead["verdict"] != UNUSABLE:
        return Finding(f"If {described}, {worth(case, wording)}", case.warnings())
    text = f"These data give no usable value for a policy in which {described}."
    return Finding(text, case.value.warnings if case else [])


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
    briefs: Briefs

    def each(self) -> Iterator[Answer]:
        """Yield one answer for each policy, in the order of the study file."""
        table = comparison_table(self.study, self.cases, self.failures)
        policies = {str(policy): rows for policy, rows in table.groupby("scenario", sort=False)}
        changes = {policy: _described(self.study, self.cases, self.wording, rows) for policy, rows in policies.items()}
        for policy, described in changes.items():
            answer = self._answer(policy, described, policies[policy])
            if list(changes.values()).count(described) > 1:  # or two answers would stand under one question
                titles = {self.wording.titles[name] for name in policies[policy]["specification"]}
                answer.distinction = titles.pop() if len(titles) == 1 else f"Scenario {policy}"
                answer.chapter.title += f" ({answer.distinction})"
            yield answer

    def _answer(self, policy: str, described: str, rows: pd.DataFrame) -> Answer:
        title = self.study.scenarios[rows.index[0]].title or f"What is it worth if {described}?"
        chapter = Chapter(title, f"This is scenario {policy}.", part=Part.SCENARIOS)
        usable, reached = _usable(rows), self._for_those_reached(rows)
        lead, brief = (usable if len(usable) else rows).iloc[0], self.briefs.of(reached, list(usable.index))
        chapter.findings.append(_finding(lead, described, self.cases, self.wording))
        if usable.empty:
            chapter.exhibits.append(self._verdicts_table(policy, rows))
            return Answer(chapter, Verdict(UNUSABLE, lead["reason"]), "", brief)
        case = self.cases[lead.name]
        value = case.value
        assert value.mean and value.communities is not None
        draw = partial(comparison_figure, reached, [self._is_bounded(name) for name in rows.index], self.wording)
        when = "after a new vote" if value.mean.after_vote else "before anyone moves"
        note = f"Means over the households that it reaches, {when}. An arrow marks a bar that runs beyond the frame."
        chapter.exhibits.append(Plot(f"comparison_{policy}", "The answer, by specification", draw, note))
        benefit = Benefit(self.study, {name: self.cases[name] for name in usable.index}, self.wording)
        chapter.exhibits += benefit.exhibits(policy)
        source = self.study.anchor_source(lead["specification"]) or lead["specification"]
        pictures = [f"map_benefit_{policy}"] * (brief.map is None) + [
            f"{self.study.specifications[source].pictures}_{source}"
        ]
        brief = replace(
            brief, benefit=benefit.cells(), benefit_note=self.wording.text(benefit.note()), pictures=pictures
        )
        places = at_first_elasticity(value.communities).set_index("community")
        verdicts = self._verdicts_table(policy, rows)
        if self.cases[lead.name].is_precise_zero:  # its differences between places are only noise
            chapter.exhibits.append(verdicts)
        else:
            maps = self._maps(policy, places, value.mean.after_vote)
            chapter.exhibits += [*maps, verdicts, *self._who_gains(policy, value, places)]
        return Answer(
            chapter, Verdict(lead["verdict"], lead["reason"]), self._evidence(reached.loc[usable.index]), brief
        )

    def _for_those_reached(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows of comparison.csv, whose means are over the whole area, as means over those who are reached."""
        rows = rows.copy()
        for name in rows.index.intersection(list(self.cases)):
            if reach := self.cases[name].reach:
                checks = sorted(
                    rows.loc[name, ["sensitivity_low", "sensitivity_high"]] * concentration(self.cases[name])
                )
                rows.loc[name, ["wtp", "lower", "upper", "sensitivity_low", "sensitivity_high"]] = [
                    reach.wtp,
                    reach.lower,
                    reach.upper,
                    *checks,
                ]
        return rows

    def _evidence(self, usable: pd.DataFrame) -> str:
        """What the first of the `usable` rows rests on, and where the others disagree with it."""
        lead, name = usable.iloc[0], usable.iloc[0]["specification"]
        source = self.study.specifications[self.study.anchor_source(name) or name]
        kind = EVIDENCE[lead["evidence"]].format(source.what_it_compares())
        text = f"The answer is from {self.wording.quoted(name)}. {kind}"
        text += f" {LOWER_BOUND}" * (lead["evidence"] != ASSOCIATION)
        points = usable[[not self._is_bounded(scenario) for scenario in usable.index]]
        plain = points["wtp"][points["evidence"] == ASSOCIATION]
        if lead["evidence"] != ASSOCIATION and len(plain):
            amount = self.wording.roughly(plain.iloc[0])
            text += f" Simply comparing places gives {amount}, which includes whatever goes with the amenity."
        as_strong = points[points["evidence"] == lead["evidence"]]
        if lead["evidence"] != ASSOCIATION:
            is_outside = (as_strong["wtp"] < lead["lower"]) | (as_strong["wtp"] > lead["upper"])
            for rival, wtp in as_strong.loc[is_outside, ["specification", "wtp"]].to_numpy():
                text += f" With evidence as strong, {self.wording.quoted(rival)} gives {self.wording.roughly(wtp)}."
        holds_zero = as_strong["lower"] * as_strong["upper"] <= 0
        if holds_zero.any() and lead["lower"] * lead["upper"] > 0:
            text += f" With evidence as strong, {holds_zero.sum()} of the methods cannot rule out a value of zero."
        return text

    def _is_bounded(self, name: str) -> bool:
        mean = self.cases[name].value.mean if name in self.cases else None
        return bool(mean and mean.bounded)

    def _verdicts_table(self, policy: str, rows: pd.DataFrame) -> Table:
        headings = {
            "specification": "Specification",
            "verdict": "Verdict",
            "wtp": "Mean",
            "lower": "From",
            "upper": "To",
            "sensitivity_low": "Lowest under robustness checks",
            "sensitivity_high": "Highest under robustness checks",
            "reason": "Reason",
        }
        quotable = rows.copy()
        quotable.loc[rows["verdict"] == UNUSABLE, rows.select_dtypes("number").columns] = float("nan")
        note = (
            f"Amounts are {self.wording.a_year}, as means over the whole area. From and to are a 95% interval, or "
            "bounds."
        )
        reading = (
            "A mean between bounds assumes uniform preferences, so quote its bounds. An unusable number is only in "
            "the file."
        )
        shown = labelled(quotable, headings)
        return Table(f"comparison_{policy}", "Each specification's verdict", rows, note, shown, reading=reading)

    def _maps(self, policy: str, places: pd.DataFrame, after_vote: bool) -> Iterator[Plot]:
        if self.atlas is None or not places.index.isin(self.atlas.places.index).any():
            return
        unit = self.wording.a_year
        when, column = ("after a new vote", "wtp_ge") if after_vote else ("before anyone moves", "wtp_pe")
        draw = partial(self.atlas.figure, {f"Willingness to pay {when}, {unit}": places[column]})
        yield Plot(f"map_wtp_{policy}", "Where it is worth most", draw, self.atlas.note)
        if "wtp_ge" in places and "price_after" in places and places["price_after"].notna().any():
            change = 100 * (places["price_after"] / places["price_before"] - 1)
            layers = {f"Renters' gain, {unit}": places["wtp_ge"], "Change in price, %": change}
            note = f"{_elasticity_note(places)} {self.atlas.note}"
            yield Plot(f"map_prices_{policy}", "Once prices adjust", partial(self.atlas.figure, layers), note)

    def _who_gains(self, policy: str, value: Valued, places: pd.DataFrame) -> Iterator[Table]:
        note = f"Means, {self.wording.a_year}, by where households lived at first. {_elasticity_note(places)}".strip()
        gains = _GAINS | ({"wtp_pe": "If all of it were spent"} if value.mean and value.mean.after_vote else {})
        if value.incomes is not None:
            frame = at_first_elasticity(value.incomes).filter(["income_quintile", "income", *_GAINS])
            shown = labelled(frame, {"income_quintile": "Fifth of incomes", "income": "Mean income"} | gains, _PERCENTS)
            owners = f"An owner also receives the change in the home's rent{assumed_gradient(value, ', and ') or '.'}"
            yield Table(f"who_gains_{policy}", "Who gains, by income", frame, f"{note} {owners}", shown)
        frame = places.reset_index().filter(["community", "group", *_GAINS])
        shown = labelled(frame, {"community": "Community", "group": "Group"} | gains, _PERCENTS)
        yield Table(f"where_gains_{policy}", "Who gains, by community", frame, note, shown, folded=True)


def _elasticity_note(places: pd.DataFrame) -> str:
    if "supply_elasticity" not in places:
        return ""
    return f"Moving is free, and housing supply has elasticity {places['supply_elasticity'].iloc[0]:g}."
