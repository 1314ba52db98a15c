"""What would make an answer firmer."""

import re
from collections.abc import Iterator

from tiebout.models.common.settings import ASSOCIATION, GIVEN
from tiebout.models.common.verdict import UNUSABLE, WIDE_INTERVAL, Judged

MOST = 3


def advice(case: Judged | None) -> list[str]:
    """The few steps that would help most. There is no `case` if the scenario failed."""
    return list(dict.fromkeys(_steps(case)))[:MOST] if case else ["Mend the cause above, and run the study again."]


def _steps(case: Judged) -> Iterator[str]:
    warnings, mean, rules = case.warnings(), case.value.mean, {reason.rule for reason in case.fragile_because()}
    amenities = " and ".join(case.scenario.change) or "spending"
    if any(item.kind.about_data for item in warnings):
        yield "Correct the rows of data that the warnings name."
    yield from (item.kind.remedy for item in warnings if item.is_grave)
    if case.failed_checks():  # more data would only firm up a wrong number
        yield from (item.kind.remedy for item in warnings if item.kind.is_failed_check)
        return
    if case.verdict().verdict == UNUSABLE:  # the steps below would firm up a number, and there is none
        yield "Mend the cause above, or try another model."
        return
    if case.evidence == ASSOCIATION:
        yield _find_a_design(amenities)
    move = case.greatest_move()
    if mean and not case.is_precise_zero:
        if move is not None and "depends" in rules:
            yield move["advice"]
        if not mean.bounded and mean.upper - mean.lower > 2 * WIDE_INTERVAL * abs(mean.wtp):
            yield f"Add more places, or places that differ more in {amenities}."
    if "omission_untested" in rules:
        yield "Add each place's coordinates, so that it can be compared with its neighbours."
    if "not_tried" in rules:
        yield "Turn the sensitivity on."
    yield from (item.kind.remedy for item in warnings if item.kind.fragile)
    if case.evidence == GIVEN:
        yield "Check that the given slope comes from places like these."
    elif case.evidence != ASSOCIATION:
        yield "Repeat the design with other years or in another area."


def _find_a_design(amenities: str) -> str:
    if re.search(r"(?i)distance|(^|_)(km|miles|metres|meters)(_|$)", amenities):  # a home does not move
        return "Compare sales before and after a new road or station brought some homes closer."
    return f"Compare sales before and after a change in {amenities}, or across a border where that is possible."
