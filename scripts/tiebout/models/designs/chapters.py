"""The chapters on the research designs."""

from dataclasses import astuple
from functools import partial

import pandas as pd

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import errors_beneath, labelled, money, number, p_value
from tiebout.exhibits.pieces import Chapter, Finding, Part, Plot, Table, mark_of
from tiebout.models.common.estimate_tables import first_stage_table
from tiebout.models.common.results import Valued
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.settings import Study
from tiebout.models.designs.exhibits.figures import borders_map, event_figure, jump_figure, widths_figure
from tiebout.models.designs.results import Borders, BoundaryFit, DesignFit, PanelFit
from tiebout.models.designs.settings import Boundary, Design, Panel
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
_INTERVAL = {"std_error": "Std. error", "lower": "95% from", "upper": "to"}


def chapters(study: Study, finished: Finished) -> list[Chapter]:
    result = []
    boundaries, panels = finished.each("boundary", BoundaryFit), finished.each("panel", PanelFit)
    for name, spec in study.specifications.items():
        if name in boundaries and isinstance(spec, Boundary):
            sales = finished.each("tables", Inputs)[spec.variant].tables["sales"]
            result.append(_boundary(name, spec, boundaries[name], finished.each("borders", Borders)[name], sales))
        elif name in panels and isinstance(spec, Panel):
            result.append(_panel(name, spec, panels[name]))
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
    widths = {"width": "Width, m", "method": "Method", "slope": "Slope"} | _INTERVAL | {"sales": "Sales"}
    widths_note = "The design uses border effects and distance. The cross-section has the same sales and controls."
    exhibits: list[Table | Plot] = [
        Plot(f"jump_{name}", "Do prices jump at the border?", partial(jump_figure, fit.bins, spec.amenity), jump_note),
        *_shared_tables(name, spec, fit),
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
        headings = {"characteristic": "Characteristic", "slope": "Jump"} | _INTERVAL | {"p_value": "p-value"}
        note = (
            "Each jump is in the characteristic's standard deviations, for one more unit of the amenity. It should be "
            "near zero. The p-values allow for the number of characteristics that were tried."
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


def _panel(name: str, spec: Panel, fit: PanelFit) -> Chapter:
    exhibits: list[Table | Plot] = []
    if fit.events is not None:
        note = (
            "A place's exposure begins in the first period in which an exposed sale is seen there. The points before "
            "come from unexposed sales alone, against the periods before them. Bars are 95% intervals."
        )
        shown = labelled(fit.events, {"periods": "Periods since", "effect": "Effect on log price"} | _INTERVAL)
        exhibits.append(Plot(f"events_{name}", "Prices before and after", partial(event_figure, fit.events), note))
        exhibits.append(Table(f"events_{name}", "Prices before and after", fit.events, note, shown, folded=True))
    exhibits += _shared_tables(name, spec, fit)
    if fit.first_stage:
        exhibits.append(first_stage_table(name, spec.amenity, spec.instruments[spec.amenity], fit.first_stage))
    how = "With an outside instrument" if fit.first_stage else "Over time"
    return Chapter(f"{how}: {name}", PANEL_TEXT, exhibits, [_finding(name, spec, fit, how)])


def _shared_tables(name: str, spec: Design, fit: DesignFit) -> list[Table]:
    """The slopes side by side with the checks below them, and the count of sales."""
    slopes = {"The design": fit.slope, "Cross-section on the same sales": fit.cross_section}
    slopes["False borders, which should give zero"] = getattr(fit, "false_borders", None)
    rows = [(method, *astuple(slope)) for method, slope in slopes.items() if slope]
    frame = pd.DataFrame(rows, columns=["method", "slope", *_INTERVAL])
    by_method = frame.set_index("method").T
    shown = errors_beneath(*(by_method.loc[[row]].set_axis([spec.amenity]) for row in ("slope", "std_error")))
    shown.iloc[0, 1] += mark_of(fit.warnings)
    for end in ("lower", "upper"):
        shown.loc[len(shown)] = [f"95% interval, {end} end", *by_method.loc[end].map(number)]
    foot = [("Elasticity at the mean", number(row.estimate, 2)) for row in fit.estimates[1:].itertuples()]
    foot += [(f"Check of {check}, p-value", p_value(p)) for check, p in zip(fit.checks["check"], fit.checks["p_value"])]
    foot += [("Sales", number(fit.observations))]
    for label, cell in foot:
        shown.loc[len(shown)] = [label, cell, *[""] * (len(rows) - 1)]
    assert fit.parameters
    note = (
        f"The change in log price with one more unit of {spec.amenity}, by {'two-stage ' * bool(fit.first_stage)}least "
        f"squares with fixed effects. Standard errors, in parentheses, are {fit.parameters.errors}."
    )
    checks = [f"It {'passes' if row.passed else 'fails'} the check of {row.check}." for row in fit.checks.itertuples()]
    counts = labelled(fit.sample, {"step": "Sales", "sales": "Count"})
    return [
        Table(
            f"slopes_{name}", "The slope", frame, note, shown, fit.warnings, foot=len(foot), reading=" ".join(checks)
        ),
        Table(f"sample_{name}", "Which sales are used", fit.sample, shown=counts),
    ]


def _finding(name: str, spec: Design, fit: DesignFit, how: str) -> Finding:
    slope = fit.slope
    text = (
        f"{how}, one more unit of {spec.amenity} changes log price by {number(slope.value, 2)} (95% interval "
        f"{number(slope.lower, 2)} to {number(slope.upper, 2)}; specification {name})."
    )
    if fit.cross_section:
        text += f" A cross-section of the same sales gives {number(fit.cross_section.value, 2)}."
    return Finding(text, fit.warnings)


def _scenario(name: str, scenario: Scenario, value: Valued, currency: str) -> Chapter:
    mean = value.mean
    assert mean
    wtp, lower, upper = (money(amount, currency) for amount in (mean.wtp, mean.lower, mean.upper))
    finding = (
        f"If {scenario.described()} (scenario {name}), a buyer would pay a mean of {wtp} a year (95% interval {lower} "
        f"to {upper}), by a research design."
    )
    frame = pd.DataFrame(
        {"wtp_pe": [mean.wtp], "lower": mean.lower, "upper": mean.upper, "cross_section": value.cross_section_wtp}
    )
    shown = labelled(frame, {"wtp_pe": "Mean WTP"} | _INTERVAL | {"cross_section": "By the cross-section"})
    note = f"The change in a year's rent, as a mean over {mean.counted}. Rent is the price times the user cost."
    return Chapter(
        f"Scenario: {name}",
        f"Here {scenario.described()}, valued by specification {scenario.valued_by}. Nobody moves and prices stay.",
        [Table(f"welfare_{name}", "Willingness to pay", frame, note, shown, value.warnings, marked=("Mean WTP",))],
        [Finding(finding, value.warnings)],
        Part.SCENARIOS,
        name,
    )
