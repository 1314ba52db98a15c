"""A chapter for each scenario that a vertical model values."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tiebout.exhibits.numbers import labelled, money, number, percent
from tiebout.exhibits.pieces import Chapter, Finding, Part, Plot, Table
from tiebout.exhibits.style import GREY, panels, plain_numbers
from tiebout.exhibits.wording import GOOD_AXIS, MONEY, PRICE_AXIS
from tiebout.models.common.moving_chapter import add_moving
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.results import Incidence
from tiebout.warnings import distinct

EXPLANATION = (
    "Willingness to pay (WTP) is the most that a household would give up each year for the change. In partial "
    "equilibrium (PE) nobody moves and prices stay. In general equilibrium (GE) households move and prices clear the "
    "housing markets again. Moving is free unless a table gives its cost. "
    "Households are counted where they lived at first, and as renters unless marked as owners."
)
PERCENT_COLUMNS = (
    "wtp_ge_over_income",
    "g_change",
    "price_change",
    "share_losing",
    "share_losing_owners",
    "share_moving",
)
MEASURES = {"supply_elasticity": "Supply elasticity", "wtp_pe": "WTP, PE", "wtp_ge": "WTP, GE"}
DISTRIBUTION = {
    "wtp_ge_over_income": "GE / income",
    "rent_change": "Rent change",
    "wtp_ge_owners": "GE, owners",
    "share_losing": "Renters losing",
    "share_losing_owners": "Owners losing",
}


def welfare_chapter(name: str, scenario: Scenario, result: Incidence, currency: str) -> Chapter:
    """One scenario's chapter: its headline finding, then tables and plots, from the whole area to the detail."""
    change = scenario.described()
    warnings = distinct(result.warnings)
    chapter = Chapter(
        f"Scenario: {name}",
        f"Here {change}, valued by specification {scenario.valued_by}. {EXPLANATION}",
        part=Part.SCENARIOS,
        scenario=name,
    )
    groups, communities = result.groups, result.communities
    if groups is None or communities is None:
        chapter.findings.append(Finding(f"Scenario {name} has no result.", warnings))
        chapter.text += " " + " ".join(item.text for item in warnings)
        return chapter
    area = groups.iloc[0]
    chapter.findings.append(Finding(_headline(name, scenario, area, currency), warnings))

    changes = {f"change_{amenity}": f"Change in {amenity}" for amenity in scenario.change}
    mwtp = {f"mwtp_{amenity}": f"MWTP, {amenity}" for amenity in scenario.change}
    experienced = {"g_change": "Change in g", "price_change": "Change in price", "share_moving": "Movers"}
    prices = {"price_before": "Price before", "price_after": "Price after"}
    mwtp_note = (
        "MWTP is the value of one more unit of the amenity, and is left out where the very richest drive its mean. "
        "Changes in g and price are those that households meet after moving."
    )
    owners = "An owner also receives the change in the rent of the first home."

    def table(part: str, title: str, frame: pd.DataFrame, headings: dict, note: str, folded: bool = False) -> Table:
        shown = labelled(frame, _with_medians(frame, headings), [*PERCENT_COLUMNS, *changes])
        note = f"Annual means for each household, unless a heading says median. {note}"
        return Table(f"{part}_{name}", title, frame, note, shown, folded=folded)

    by_area = table(
        "welfare", "Willingness to pay", groups, {"group": "Area"} | MEASURES | changes | mwtp | experienced, mwtp_note
    )
    by_income = {"income_quintile": "Quintile", "income": "Income"} | MEASURES | DISTRIBUTION
    by_community = {"community": "Community"} | MEASURES | prices | mwtp
    chapter.exhibits = [replace(by_area, warnings=warnings, marked=("WTP, PE", "WTP, GE"))]
    if scenario.transfer:
        chapter.text += " For a transfer, PE supposes that all of it is spent, which voters would not choose. Quote GE."
    else:
        chapter.exhibits.append(_robustness(name, area, result.top_share))
    chapter.exhibits.append(_precision(name, groups))
    every_community = table("communities", "Every community", communities, by_community, "", folded=True)
    if pd.isna(area["wtp_ge"]):
        chapter.exhibits.append(every_community)
        return chapter
    chapter.exhibits += [
        _mwtp_after(name, groups),
        _by_community(name, communities),
        _choice_sets(name, communities),
        table("owners", "Renters and owners", groups, {"group": "Area"} | MEASURES | DISTRIBUTION, owners),
        table("incidence", "Willingness to pay by income", result.incomes, by_income, owners),
        every_community,
        _moves(name, result.moves),
    ]
    add_moving(chapter, name, result, currency)
    return chapter


def _headline(name: str, scenario: Scenario, area: pd.Series, currency: str) -> str:
    """The scenario's finding in words, from the whole area's row."""
    before, after = _amount(area, "wtp_pe", currency), _amount(area, "wtp_ge", currency)
    text = f"If {scenario.described()} (scenario {name}), a household would pay "
    adjusted = f"prices adjust at supply elasticity {area['supply_elasticity']:g}"
    losers = f"Then {percent(area['share_losing'])} of renters lose."
    median = f"Before anyone moves, the median household would pay {money(area['wtp_pe_median'], currency)}."
    if pd.isna(area["wtp_ge"]):
        text += f"{before} before anyone moves. No equilibrium was found in which {adjusted}. {median}"
    elif scenario.transfer:
        text += f"{after} once communities vote again and {adjusted}. {losers}"
    else:
        text += f"{before} before anyone moves, and {after} once {adjusted}. {losers} {median}"
    if min(area["wtp_pe"], area["wtp_ge"]) < 0:
        text += " A negative amount is a loss."
    return text


def _amount(row: pd.Series, measure: str, currency: str) -> str:
    """A mean WTP in words, with its interval or standard error. The median stands in for an infinite mean."""

    def shown(suffix: str = "") -> str:
        return money(row.get(measure + suffix, np.nan), currency)

    if np.isinf(row[measure]):
        return f"a median of {shown('_median')} a year"
    if pd.notna(row.get(f"{measure}_lower")):
        return f"a mean of {shown()} a year (95% interval {shown('_lower')} to {shown('_upper')})"
    if pd.notna(row[f"{measure}_se"]):
        return f"a mean of {shown()} a year (standard error {shown('_se')})"
    return f"a mean of {shown()} a year"


def _precision(name: str, groups: pd.DataFrame) -> Table:
    """The table of each group's mean WTP with its standard error, and its bootstrap interval if there is one."""
    headings = {"group": "Area", "supply_elasticity": "Supply elasticity"}
    for measure, label in (("wtp_pe", "PE"), ("wtp_ge", "GE")):
        headings |= {measure: f"WTP, {label}", f"{measure}_se": f"{label} s.e."}
        headings |= {f"{measure}_lower": f"{label} from", f"{measure}_upper": f"{label} to"}
    note = "Standard errors are by the delta method, and take prices as known."
    replicates = groups["replicates"].iloc[0]
    if replicates:
        note += (
            f" The 95% intervals come from {replicates} bootstrap replicates of every stage, less those that failed."
        )
        if np.isneginf(groups[["wtp_pe_lower", "wtp_ge_lower"]]).any(axis=None):
            note += " An interval has no lower end if some replicates give a loss that no income makes up for."
        headings |= {"failed_pe": "Failed, PE", "failed": "Failed, GE"}
    frame = groups.filter(list(headings))
    return Table(f"precision_{name}", "How sure the means are", frame, note, labelled(frame, headings))


def _mwtp_after(name: str, groups: pd.DataFrame) -> Table:
    """The table of how far the policy lowers each group's MWTP, at the first supply elasticity."""
    elasticity = groups["supply_elasticity"].iloc[0]
    frame = groups.loc[groups["supply_elasticity"] == elasticity, ["group", "mwtp_g", "mwtp_g_after"]]
    frame = frame.assign(fall=1 - frame["mwtp_g_after"] / frame["mwtp_g"])
    if len(frame) > 2:
        ends = pd.DataFrame(
            {"group": ["Least fall", "Greatest fall"], "fall": [frame["fall"].min(), frame["fall"].max()]}
        )
        frame = pd.concat([frame, ends], ignore_index=True)
    shown = labelled(frame, {"group": "Area", "mwtp_g": "Before", "mwtp_g_after": "After", "fall": "Fall"}, ["fall"])
    note = (
        f"Mean MWTP a year for one unit of g, at the first home and then at the new one, with supply elasticity "
        f"{elasticity:g}. Every amenity's falls by the same share. A mean that the very richest drive is left out."
    )
    return Table(f"mwtp_after_{name}", "Marginal willingness to pay, after the policy", frame, note, shown)


def _with_medians(frame: pd.DataFrame, headings: dict[str, str]) -> dict[str, str]:
    """Where a column has a mean that cannot be given, the medians stand beside it in a column of their own."""
    result = {}
    for column, heading in headings.items():
        result[column] = heading
        if f"{column}_median" in frame and not np.isfinite(frame[column]).all():
            result[f"{column}_median"] = f"{heading}, median"
    return result


def _robustness(name: str, whole: pd.Series, top_share: float | None) -> Table:
    """The table that sets the whole area's mean WTP beside its median, its range and the top 5%'s share."""
    measures = {
        "Mean": whole["wtp_pe"],
        "Median": whole["wtp_pe_median"],
        "Least mean, over parameters that fit about as well": whole["wtp_pe_fit_low"],
        "Greatest mean, over those parameters": whole["wtp_pe_fit_high"],
        "Share of the mean from the 5% of households in the highest-priced places": top_share,
    }
    frame = pd.DataFrame({"measure": list(measures), "value": list(measures.values())})
    amounts, share = frame["value"][:-1], frame["value"].iloc[-1]
    shown = pd.DataFrame({"Measure": frame["measure"], "WTP, PE": [*amounts.map(number), percent(share)]})
    note = (
        "For the whole area, a year. Each loosely determined parameter is moved to both ends of its 95% profile "
        "interval, and the others are fitted again. The range does not include the sampling error of the rest."
    )
    return Table(f"robustness_{name}", "How firm the mean is", frame, note, shown)


def _by_community(name: str, communities: pd.DataFrame) -> Plot:
    """Plot each community's mean WTP, and the change in its price, against its price before."""
    note = "Each point is a community's first residents. An infinite mean is not drawn."
    return Plot(f"wtp_{name}", "Gains and prices by community", partial(_gains_figure, communities), note)


def _gains_figure(communities: pd.DataFrame) -> Figure:
    figure, (left, right) = panels(2)
    for position, (elasticity, part) in enumerate(communities.groupby("supply_elasticity", sort=False)):
        price = part["price_before"]
        if position == 0:
            left.plot(price, part["wtp_pe"], "o", color=GREY, fillstyle="none", label="Before anyone moves (PE)")
        label = f"Once prices adjust (GE), supply elasticity {elasticity:g}"
        left.plot(price, part["wtp_ge"], "o", alpha=0.75, label=label)
        right.plot(price, 100 * (part["price_after"] / price - 1), "o", alpha=0.75)
    wtp = communities[["wtp_pe", "wtp_ge"]].abs().replace(np.inf, np.nan)
    largest, typical = wtp.max().max(), wtp.median().max()
    wide = largest > 10 * typical > 0
    if wide:
        linear = 10 ** np.floor(np.log10(typical))
        left.set_yscale("symlog", linthresh=linear)
        low, high = left.get_ylim()
        left.set_yticks([tick for tick in left.get_yticks() if low <= tick <= high and not 0 < abs(tick) < linear])
    wtp_axis = f"WTP, {MONEY}" + (" (compressed scale)" if wide else "")
    for axes, label in ((left, wtp_axis), (right, "Change in price, %")):
        axes.set(xlabel="Price of housing before, index", ylabel=label)
        axes.axhline(0, color=GREY, linewidth=0.6)
        plain_numbers(axes.yaxis)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _choice_sets(name: str, communities: pd.DataFrame) -> Plot:
    """Plot the pairs of g and price on offer: before the policy, just after it, and in the new equilibrium."""
    elasticity = communities["supply_elasticity"].iloc[0]
    part = communities[communities["supply_elasticity"] == elasticity]
    return Plot(
        f"choice_sets_{name}",
        "What households choose among",
        partial(_choice_sets_figure, part),
        f"At supply elasticity {elasticity:g}.",
    )


def _choice_sets_figure(part: pd.DataFrame) -> Figure:
    figure, (axes,) = panels()
    choice_sets = {
        "Before": ("g_before", "price_before", "D:"),
        "New g, old prices (PE)": ("g_direct", "price_before", "o"),
        "New equilibrium (GE)": ("g_after", "price_after", "^--"),
    }
    for label, (g, price, style) in choice_sets.items():
        ordered = part.sort_values(price)
        axes.plot(ordered[g], ordered[price], style, linewidth=0.7, markersize=3, alpha=0.8, label=label)
    axes.set(xlabel=GOOD_AXIS, ylabel=PRICE_AXIS)
    plain_numbers(axes.xaxis)
    axes.legend()
    return figure


def _moves(name: str, moves: pd.DataFrame) -> Table:
    """The table of moves. It shows one origin, whose households go to about five destinations."""
    first = moves[moves["supply_elasticity"] == moves["supply_elasticity"].iloc[0]]
    counts = first[first["share_of_origin"] > 0.01].groupby("origin").size()
    origin = (counts - 5).abs().idxmin()
    headings = {
        "destination": "Destination",
        "share_of_origin": "Share",
        "price_after": "New price",
        "g_after": "New g",
    }
    shown = labelled(first[first["origin"] == origin], headings | MEASURES, ["share_of_origin"])
    note = (
        "One community as an example; the CSV file has every origin. Moving is free here, so small changes "
        "in rank move many households."
    )
    return Table(f"moves_{name}", f"Where the households of {origin} go", moves, note, shown)
