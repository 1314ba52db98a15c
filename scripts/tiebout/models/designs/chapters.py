"""The chapters on the research designs."""

from dataclasses import replace
from functools import partial

import pandas as pd

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import labelled, money, number
from tiebout.exhibits.pieces import Chapter, Finding, Part, Plot, Table
from tiebout.models.common.estimate_tables import first_stage_table
from tiebout.models.common.results import Valued
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.settings import Study
from tiebout.models.designs.exhibits.figures import borders_map, event_figure, jump_figure, rings_figure, widths_figure
from tiebout.models.designs.exhibits.tables import INTERVAL, errors_of, robustness_table, slope_tables, summary_table
from tiebout.models.designs.results import Borders, BoundaryFit, DesignFit, OtherSlopes, PanelFit, RingsFit
from tiebout.models.designs.settings import Boundary, Design, Panel, Rings
from tiebout.tables.reading.dates import PERIODS_A_YEAR
from tiebout.tables.results import Inputs

BOUNDARY_TEXT = (
    "Houses on the two sides of a border share a neighbourhood, and differ in what their community provides. So a jump "
    "in price at the border is the price of that difference. It still includes whatever else changes at the border, "
    "such as taxes, or the neighbours who chose that side."
)
PANEL_TEXT = (
    "Comparing a house or a place with itself at another date removes all that does not change there. The slope is "
    "still misled if the amenity changed where prices were moving for other reasons, unless an instrument sets those "
    "changes apart."
)
FITS: dict[str, type[DesignFit]] = {"boundary": BoundaryFit, "panel": PanelFit, "rings": RingsFit}
RINGS_TEXT = (
    "Homes near a site and those a little further out share a neighbourhood and its trends. So a change in the gap "
    "between their prices, when the site starts, is its effect. That is too small if the effect reaches the outer "
    "ring, or if buyers foresaw it."
)


def chapters(study: Study, finished: Finished) -> list[Chapter]:
    specs = {name: spec for name, spec in study.specifications.items() if isinstance(spec, Design)}
    fits = {name: fit for name, spec in specs.items() if (fit := finished.each(spec.model, FITS[spec.model]).get(name))}
    refits = replace(finished, tasks=[task for task in finished.tasks if task.subject in fits]).each(
        "refits", OtherSlopes
    )
    result = (
        [Chapter("The sales", "The sales that each design compares.", [summary_table(fits)], part=Part.DATA)]
        if fits
        else []
    )
    for name, fit in fits.items():
        spec, tables = specs[name], finished.each("tables", Inputs)[specs[name].variant].tables
        if isinstance(spec, Boundary) and isinstance(fit, BoundaryFit):
            chapter = _boundary(name, spec, fit, finished.each("borders", Borders)[name], tables["sales"])
        else:
            assert isinstance(fit, PanelFit)
            chapter = _over_time(name, spec, fit)
        if isinstance(spec, Rings) and isinstance(fit, RingsFit):
            chapter.exhibits[:0] = _rings(name, spec, fit, tables["sites"])
        chapter.exhibits += [robustness_table(name, fit, refits[name])] if name in refits else []
        result.append(chapter)
    for name, value in finished.each("design_wtp", Valued).items():
        result.append(_scenario(name, study.scenarios[name], value, study.currency))
    return result


def _boundary(name: str, spec: Boundary, fit: BoundaryFit, borders: Borders, sales: pd.DataFrame) -> Chapter:
    jump_note = (
        "Distance is positive on the side that has more of the amenity. Prices are net of the controls, and bars are "
        "95% intervals."
    )
    map_note = (
        f"The slope rests on {len(fit.used):,} borders that have sales on both sides and a difference in the amenity."
    )
    widths = {"width": "Width, m", "method": "Method", "slope": "Slope"} | INTERVAL | {"sales": "Sales"}
    widths_note = (
        "The design uses border effects and distance. The cross-section has the same sales and controls. Errors are "
        f"{errors_of(fit)}."
    )
    exhibits: list[Table | Plot] = [
        Plot(f"jump_{name}", "Do prices jump at the border?", partial(jump_figure, fit.bins, spec.amenity), jump_note),
        *slope_tables(name, spec, fit),
        Plot(f"widths_{name}", "The slope at several widths", partial(widths_figure, fit.widths), widths_note),
        Table(
            f"widths_{name}",
            "The slope at several widths",
            fit.widths,
            widths_note,
            labelled(fit.widths, widths),
            folded=True,
        ),
        Plot(
            f"map_borders_{name}",
            "The borders and the sales",
            partial(borders_map, borders, fit.used, sales, spec.within),
            map_note,
        ),
    ]
    if len(fit.balance):
        headings = {"characteristic": "Characteristic", "slope": "Jump"} | INTERVAL | {"p_value": "p-value"}
        note = (
            "Each jump is in the characteristic's standard deviations, for one more unit of the amenity. It should be "
            "near zero."
            f" Errors are {errors_of(fit)}, and the p-values allow for the number of characteristics that were tried."
        )
        exhibits.append(
            Table(
                f"balance_{name}",
                "Are the houses alike on both sides?",
                fit.balance,
                note,
                labelled(fit.balance, headings),
            )
        )
    return Chapter(f"Across borders: {name}", BOUNDARY_TEXT, exhibits, [_finding(name, spec, fit, "Across borders")])


def _over_time(name: str, spec: Design, fit: PanelFit) -> Chapter:
    exhibits: list[Table | Plot] = []
    if fit.events is not None:
        periods = f"{fit.period.capitalize() if fit.period in PERIODS_A_YEAR else 'Period'}s since the start"
        note = (
            "The points before the start come from unexposed sales alone, against the periods before them. Intervals "
            f"are 95%, and their errors are {fit.errors_of_points}."
        )
        note += f" The check of earlier trends {fit.could_miss()}." if fit.could_miss() else ""
        shown = labelled(fit.events, {"periods": periods, "effect": "Effect on log price"} | INTERVAL)
        exhibits.append(
            Plot(f"events_{name}", "Prices before and after", partial(event_figure, fit.events, periods), note)
        )
        exhibits.append(Table(f"events_{name}", "Prices before and after", fit.events, note, shown, folded=True))
    exhibits += slope_tables(name, spec, fit)
    if fit.first_stage and isinstance(spec, Panel):
        exhibits.append(first_stage_table(name, spec.amenity, spec.instruments[spec.amenity], fit.first_stage))
    how = (
        "With an outside instrument" if fit.first_stage else "Around sites" if isinstance(spec, Rings) else "Over time"
    )
    text = RINGS_TEXT if isinstance(spec, Rings) else PANEL_TEXT
    return Chapter(f"{how}: {name}", text, exhibits, [_finding(name, spec, fit, how)])


def _rings(name: str, spec: Rings, fit: RingsFit, sites: pd.DataFrame) -> list[Table | Plot]:
    draw = partial(rings_figure, fit.distances, fit.shown, list(sites["shape"]), spec.near[-1], spec.far)
    note = "Each sale belongs to its nearest site."
    if fit.distances is None:
        return [Plot(f"map_rings_{name}", "The sites and the sales", draw, note)]
    note = (
        f"Each ring's mean effect, against the sales from {fit.distances['to_metres'].max():,.0f} to {spec.far:,.0f} "
        f"m. Intervals are 95%, and errors are {errors_of(fit)}."
    )
    shown = labelled(
        fit.distances, {"from_metres": "From, m", "to_metres": "To, m", "effect": "Effect on log price"} | INTERVAL
    )
    return [
        Plot(f"map_rings_{name}", "The effect by distance, and where the sales are", draw, note),
        Table(f"distances_{name}", "The effect by distance", fit.distances, note, shown, folded=True),
    ]


def _finding(name: str, spec: Design, fit: DesignFit, how: str) -> Finding:
    slope = fit.slope
    text = (
        f"{how}, one more unit of {spec.amenity} changes log price by {number(slope.value, 2)} (95% interval "
        f"{number(slope.lower, 2)} to {number(slope.upper, 2)}; specification {name})."
    )
    if fit.cross_section:
        text += f" A cross-section of the same sales gives {number(fit.cross_section.value, 2)}."
    if isinstance(fit, PanelFit) and fit.could_miss():
        text += f" The check of earlier trends {fit.could_miss()}."
    if fit.first_stage:
        text += " It assumes that the instruments move prices only through the amenity, which is untested."
    return Finding(text, fit.warnings)


def _scenario(name: str, scenario: Scenario, value: Valued, currency: str) -> Chapter:
    mean = value.mean
    assert mean
    described = scenario.described(switches=value.switches)
    wtp, lower, upper = (money(amount, currency) for amount in (mean.wtp, mean.lower, mean.upper))
    finding = (
        f"If {described} (scenario {name}), a {mean.payer} would pay a mean of {wtp} a year over the whole area (95% "
        f"interval {lower} to {upper})."
    )
    frame = pd.DataFrame(
        {"wtp_pe": [mean.wtp], "lower": mean.lower, "upper": mean.upper, "cross_section": value.cross_section_wtp}
    )
    shown = labelled(
        frame.dropna(axis=1), {"wtp_pe": "Mean WTP"} | INTERVAL | {"cross_section": "By the cross-section"}
    )
    note = (
        f"The change in a year's rent, as a mean over {mean.counted or 'all the dwellings'}. Rent is the price times "
        "the user cost."
    )
    return Chapter(
        f"Scenario: {name}",
        f"Here {described}, valued by specification {scenario.valued_by}. Nobody moves and prices stay.",
        [Table(f"welfare_{name}", "Willingness to pay", frame, note, shown, value.warnings, marked=("Mean WTP",))],
        [Finding(finding, value.warnings)],
        Part.SCENARIOS,
        name,
    )
