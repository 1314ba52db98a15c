"""What would make an answer firmer."""

from collections.abc import Iterator

from tiebout.models.common.anchor import LABEL
from tiebout.models.common.settings import ASSOCIATION, GIVEN
from tiebout.models.common.verdict import LARGE_MOVE, NOT_TRIED, NOTHING_TRIED, UNUSABLE, WIDE_INTERVAL, Judged

MOST = 3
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
    if any(item.kind.about_data for item in warnings):
        yield "Correct the rows of data that the warnings name."
    yield from (item.kind.remedy for item in warnings if item.is_grave)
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
    yield from (item.kind.remedy for item in warnings if item.kind.fragile)
    if case.evidence == GIVEN:
        yield "Check that the given slope comes from places like these."
    elif case.evidence != ASSOCIATION:
        yield "Repeat the design with other years or in another area."
