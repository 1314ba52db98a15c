"""The tables, figure and finding on general equilibrium at each cost of moving, for any family."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tiebout.exhibits.numbers import labelled, money, percent
from tiebout.exhibits.pieces import Chapter, Finding, Plot, Table
from tiebout.exhibits.style import BLUE, GREEN, GREY, ORANGE, panels, plain_numbers
from tiebout.exhibits.wording import MONEY
from tiebout.models.common.results import Valued

_CASE = {"supply_elasticity": "Supply elasticity", "moving_cost": "Moving cost"}
_WTP = {"wtp_pe": "WTP, PE", "wtp_ge": "WTP, GE"}
_SHARES = {
    "price_change": "Change in price",
    "share_moving": "Movers",
    "share_changing_job": "Also change job",
    "share_losing": "Renters losing",
    "share_losing_owners": "Owners losing",
}
_NOTE = (
    "Annual means. A mover bears the moving cost each year, and WTP in general equilibrium (GE) is net of it. In "
    "partial equilibrium (PE) nobody moves."
)
_READING = (
    "The simulation error is half the gap between the GE means from two halves of the households. Excess demand is the "
    "greatest in any market, as a share of it."
)
_TILTS = (
    " 'As estimated' takes preferences to be uniform in each region. The other rows keep only the quarter of each "
    "region's draws with the least, or the greatest, MWTP for what the policy changes."
)


def add_moving(chapter: Chapter, name: str, value: Valued, currency: str) -> None:
    """Add the exhibits and the finding on moving costs to scenario `name`'s chapter, if it has such results."""
    area = value.moving
    if area is None:
        return
    asked = area[~area["rough"]]  # the rough rows only fill out the figure
    tilted = area["tastes"].nunique() > 1
    tastes = {"tastes": "Tastes"} if tilted else {}
    checks = {"simulation_error": "Simulation error", "market_error": "Excess demand"}
    shown = labelled(asked, _CASE | tastes | _WTP | _SHARES | checks, _SHARES)
    title, reading = "Willingness to pay once prices adjust", _READING + (_TILTS if tilted else "")
    chapter.exhibits.append(Table(f"moving_{name}", title, area, _NOTE, shown, reading=reading))
    if area["moving_cost"].nunique() > 1:
        note = (
            f"At supply elasticity {area['supply_elasticity'].iloc[0]:g}. Hollow points are rough, from half of the "
            "households. The curve need not run straight to the value with no moving, because prices change too."
        )
        chapter.exhibits.append(Plot(f"moving_{name}", "From free moving to none", partial(_cost_figure, area), note))
    incomes = value.moving_incomes
    if incomes is not None:
        shown = labelled(incomes, _CASE | {"income_quintile": "Quintile"} | _WTP | _SHARES, _SHARES)
        note = "Annual means, by fifth of incomes."
        chapter.exhibits.append(
            Table(f"moving_incomes_{name}", "Who moves and who loses", incomes, note, shown, folded=True)
        )
    warnings = [warning for warning in value.warnings if warning.subject == "wtp_ge"]
    chapter.findings.append(Finding(_finding(name, asked, currency), warnings))


def _finding(name: str, asked: pd.DataFrame, currency: str) -> str:
    first = asked[asked["supply_elasticity"] == asked["supply_elasticity"].iloc[0]].drop_duplicates("moving_cost")
    parts = []
    for row in first.itertuples():
        cost = f"costs {money(row.moving_cost, currency)} a year" if row.moving_cost else "is free"
        movers = f"{percent(row.share_moving)} of households move"
        parts.append(f"{money(row.wtp_ge, currency)} a year if moving {cost}, when {movers}")
    return f"Once prices adjust in scenario {name}, mean WTP is {'; '.join(parts)}."


def _cost_figure(area: pd.DataFrame) -> Figure:
    """Draw mean WTP, and the shares who move and who lose, against the cost of moving."""
    rows = area[area["supply_elasticity"] == area["supply_elasticity"].iloc[0]]
    rows = rows[rows["tastes"] == rows["tastes"].iloc[0]]
    costs = rows["moving_cost"].to_numpy()
    # Costs are on a log scale, with free moving one step before the least and no moving one step after the greatest.
    log_costs = np.log10(costs[1:])
    step = max(np.ptp(log_costs) / 4, 0.5)
    x = np.concatenate([[log_costs[0] - step], log_costs, [log_costs[-1] + step]])
    figure, (left, right) = panels(2)
    series = (
        (left, np.append(rows["wtp_ge"], rows["wtp_pe"].iloc[0]), BLUE, None),
        (right, np.append(100 * rows["share_moving"], 0), ORANGE, "Move"),
        (right, np.append(100 * rows["share_losing"], np.nan), GREEN, "Lose, as renters"),
    )
    rough = np.append(rows["rough"], False)
    for axes, y, colour, label in series:
        axes.plot(x, np.where(np.isfinite(y), y, np.nan), "o-", color=colour, markersize=5, label=label)
        axes.plot(x[rough], y[rough], "o", color=colour, markersize=5, markerfacecolor="white")
    left.axhline(rows["wtp_pe"].iloc[0], color=GREY, linewidth=0.7, linestyle=":")
    decades = [10**power for power in range(-9, 19) if log_costs[0] - 0.1 <= power <= log_costs[-1] + 0.1]
    for axes, label in ((left, f"Mean WTP, {MONEY}"), (right, "Percent of households")):
        axes.set(xlabel=f"Cost of moving, {MONEY} (log scale)", ylabel=label)
        marks = decades[:: 1 + len(decades) // 4]
        axes.set_xticks([x[0], *np.log10(marks), x[-1]], ["Free", *(f"{mark:,.10g}" for mark in marks), "No\nmoving"])
        plain_numbers(axes.yaxis)
    right.legend()
    return figure
