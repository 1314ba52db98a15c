"""The chapters on how each answer was checked: for robustness, and for an omitted amenity."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from tiebout.exhibits.numbers import labelled, number, p_value
from tiebout.exhibits.pieces import Chapter, Part, Plot, Table
from tiebout.exhibits.wording import Wording
from tiebout.models.common.sensitivity import COLUMNS
from tiebout.models.common.verdict import Judged
from tiebout.report.plots import specification_curve

_ALTERNATIVES = {"choice": "Choice", "alternative": "Alternative", "wtp": "Mean WTP", "note": "Why there is none"}
_NEIGHBOURS = {
    "scenario": "Scenario",
    "amenity": "Amenity",
    "slope": "Slope",
    "slope_against_neighbours": "Against neighbours",
    "morans_i": "Moran's I",
    "p_value": "p-value",
    "places": "Places",
}


def check_chapters(cases: dict[str, Judged], wording: Wording) -> Iterator[Chapter]:
    """Yield one chapter on the checks against neighbours, and one for each scenario's robustness checks."""
    yield from _neighbours(cases)
    for name, case in cases.items():
        yield from _sensitivity(name, case, wording)


def _neighbours(cases: dict[str, Judged]) -> Iterator[Chapter]:
    rows = []
    for name, case in cases.items():
        check = case.check.neighbours
        if check:
            for amenity in list(case.scenario.change) or case.amenities[:1]:
                slopes = check.slopes[amenity], check.local_slopes[amenity]
                rows.append((name, amenity, *slopes, check.morans_i, check.p_value, check.places))
    if not rows:
        return
    text = (
        "Neighbours share much that the data leave out. So a slope that shrinks when each place is compared with its "
        "six nearest neighbours was partly the price of something else. Moran's I is near zero if nothing that has a "
        "pattern in space is left out, and a small p-value says that something is."
    )
    note = (
        "Slopes are of log price, for one more unit, with each place counted once and with the controls of the "
        "scenario's specification. Moran's I is of that regression's residuals."
    )
    frame = pd.DataFrame(rows, columns=list(_NEIGHBOURS))
    shown = labelled(frame.assign(p_value=frame["p_value"].map(p_value)), _NEIGHBOURS)
    table = Table("neighbours", "Each place against its neighbours", frame, note, shown)
    yield Chapter("Is an amenity omitted?", text, [table], part=Part.CHECKS)


def _sensitivity(name: str, case: Judged, wording: Wording) -> Iterator[Chapter]:
    rows, move, mean = case.alternatives(), case.greatest_move(), case.value.mean
    if rows is None or mean is None or rows.empty:
        return
    text = f"Specification {case.scenario.valued_by} again, with one choice changed at a time."
    chapter = Chapter(f"Sensitivity: {name}", text, part=Part.CHECKS)
    if move is not None:
        chapter.text += (
            f" The choice that moves it most is {move['choice']}: from {number(mean.wtp)} to "
            f"{number(move['wtp'])} ({move['alternative']})."
        )
        draw = partial(specification_curve, rows.dropna(subset="wtp"), mean, wording)
        chapter.exhibits.append(Plot(f"sensitivity_{name}", "The specification curve", draw))
    grave = [item for item in case.value.warnings if item.is_grave]
    shown = labelled(rows, _ALTERNATIVES)
    chapter.exhibits.append(
        Table(f"sensitivity_{name}", "Every alternative", rows[COLUMNS], shown=shown, warnings=grave, folded=True)
    )
    yield chapter
