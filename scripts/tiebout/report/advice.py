"""What would make an answer firmer."""

from collections.abc import Iterator

from tiebout.caveats import DATA
from tiebout.models.common.anchor import LABEL
from tiebout.models.common.settings import ASSOCIATION, GIVEN
from tiebout.models.common.verdict import LARGE_MOVE, NOT_TRIED, NOTHING_TRIED, UNUSABLE, WIDE_INTERVAL, Judged
from tiebout.report.remedies import REMEDIES

MOST = 3
BY_WARNING = {
    "ranks_disagree": "Try logit sorting, which does not assume that everyone ranks places alike.",
    "few_clusters": "Widen the area, so that the comparison rests on more places.",
    "one_market": "Add sales from other years or other markets.",
    "unchecked_design": "Add earlier years, or a rule that moved the amenity in only some places.",
    "weak_first_stage": "Find an instrument that moves the amenity more.",
    "beyond_anchor": "Value a smaller change, like those behind the slope.",
    "wrong_sign": "Check which amenities are listed as bads, and control for what goes with them.",
}
BY_CHOICE = {
    "the sample": "Find out why the answer differs {}",
    "the controls": "Settle which controls belong, on grounds other than the answer",
    "group effects": "Settle whether differences between groups of places belong in the comparison",
    "the instruments": "Settle whether the data omit a real amenity or only mismeasure one",
    "the weights": "Check whether the amenity is really priced differently in dear and cheap places",
}


def advice(case: Judged | None) -> list[str]:
    """The few steps that would help most. There is no `case` if the scenario failed."""
    return list(dict.fromkeys(_steps(case)))[:MOST] if case else ["Mend the cause above, and run the study again."]


def _steps(case: Judged) -> Iterator[str]:
    warnings, mean, doubts = case.warnings(), case.value.mean, list(case.doubts())
    amenities = " and ".join(case.scenario.change) or "spending"
    if any(item.subject == DATA for item in warnings):
        yield "Correct the rows of data that the warnings name."
    for item in warnings:
        if item.is_grave and item.code in REMEDIES:
            yield BY_WARNING.get(item.code, REMEDIES[item.code])
    if case.verdict().verdict == UNUSABLE:  # the steps below would firm up a number, and there is none
        yield "Mend the cause above, or try another model."
        return
    if case.evidence == ASSOCIATION:
        yield f"Compare sales before and after a change in {amenities}, or across a border where that is possible."
    move = case.greatest_move()
    if mean and not case.is_precise_zero:
        if move is not None and abs(move["wtp"] - mean.wtp) > LARGE_MOVE * abs(mean.wtp):
            choice = move["choice"]
            step = BY_CHOICE.get(choice.replace("anchor's ", ""), f"Find outside evidence on {choice}")
            yield step.replace("{}", move["alternative"].removeprefix(LABEL)) + "."
        if not mean.bounded and mean.upper - mean.lower > 2 * WIDE_INTERVAL * abs(mean.wtp):
            yield f"Add more places, or places that differ more in {amenities}."
    if NOTHING_TRIED in doubts:
        yield "Add each place's coordinates, so that it can be compared with its neighbours."
    if NOT_TRIED in doubts:
        yield "Turn the sensitivity on."
    yield from (BY_WARNING[item.code] for item in warnings if item.code in BY_WARNING)
    if case.evidence == GIVEN:
        yield "Check that the given slope comes from places like these."
    elif case.evidence != ASSOCIATION:
        yield "Repeat the design with other years or in another area."
