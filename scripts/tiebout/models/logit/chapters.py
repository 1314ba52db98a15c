"""The chapters on logit sorting."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import labelled, money
from tiebout.exhibits.pieces import Chapter, Finding, Part, Plot, Table, stacked
from tiebout.exhibits.style import GREY, panels
from tiebout.models.common.estimate_tables import estimates_table, numbered
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.settings import Study
from tiebout.models.logit.results import LogitFit, LogitValue
from tiebout.warnings import distinct

TEXT = (
    "Each household picks the dwelling that it likes best, and has its own taste for every one. Who lives where shows "
    "how the types differ in what they value. What the mean household would pay comes mostly from the slope of prices, "
    "as in the hedonic benchmark. What this model adds is who gains."
)
READING = (
    "Alpha is the mean household's distaste for log price, and a slope is the rise in log price that it would accept "
    "for one more unit. A type by an attribute is what one more unit of the type adds to the taste for that attribute."
)
METHOD = "maximum likelihood for the types' tastes, and a regression across communities for the mean household's"
MOST_PANELS = 6
MEASURES = {
    "supply_elasticity": "Supply elasticity",
    "wtp_pe": "Before anyone moves",
    "wtp_pe_se": "Std. error",
    "wtp_ge": "As renters, after",
    "wtp_ge_owners": "As owners, after",
    "price_change": "Change in price",
    "share_moving": "Movers",
}
ROWS = {
    "community": "Community",
    "group": "Area",
    "income_quintile": "Fifth of incomes",
    "type": "Type",
    "value": "Who",
}


def chapters(study: Study, finished: Finished) -> list[Chapter]:
    fits, values = finished.each("logit", LogitFit), finished.each("logit_wtp", LogitValue)
    scenarios = [_scenario(name, study.scenarios[name], value, study.currency) for name, value in values.items()]
    return [_estimates(study, fits), *scenarios] if fits else []


def _estimates(study: Study, fits: Mapping[str, LogitFit]) -> Chapter:
    explained = stacked({name: _explained(fit.mix) for name, fit in fits.items()})
    headings = {"specification": "Specification", "type": "Type", "explained": "Variation explained"}
    note = (
        "The share of the differences between communities, in their residents' mean of a type, that the model predicts."
    )
    estimates = estimates_table("estimates_logit", "Estimates: logit sorting", fits, numbered(study, fits), METHOD, {})
    exhibits: list[Table | Plot] = [
        replace(estimates, reading=READING),
        Table(
            "mix_logit",
            "How well it predicts who lives where",
            explained,
            note,
            labelled(explained, headings, ["explained"]),
        ),
    ]
    for name, fit in fits.items():
        title = "Each community's mix of types"
        exhibits += [_mix_plot(f"mix_{name}", title, fit.mix), Table(f"mix_{name}", title, fit.mix, folded=True)]
    return Chapter("Logit sorting", TEXT, exhibits)


def _explained(mix: pd.DataFrame) -> pd.DataFrame:
    """R-squared by type, with communities weighted by their households."""
    rows = []
    for name, part in mix.groupby("type", sort=False):
        weights, observed = part["households"], part["observed"]
        total = weights @ (observed - np.average(observed, weights=weights)) ** 2
        rows.append((name, 1 - weights @ (observed - part["predicted"]) ** 2 / total if total else np.nan))
    return pd.DataFrame(rows, columns=["type", "explained"])


def _mix_plot(name: str, title: str, mix: pd.DataFrame) -> Plot:
    return Plot(
        name,
        title,
        partial(_mix_figure, mix),
        "A dot's area follows its households. On the line, the prediction is exact.",
    )


def _mix_figure(mix: pd.DataFrame) -> Figure:
    types = list(mix.groupby("type", sort=False))[:MOST_PANELS]
    figure, all_axes = panels(len(types), height=3.2)
    for axes, (kind, part) in zip(all_axes, types):
        sizes = (12 * part["households"] / part["households"].mean()).clip(3, 200)
        axes.scatter(part["predicted"], part["observed"], sizes, alpha=0.6, linewidths=0)
        axes.axline((part["observed"].mean(),) * 2, slope=1, color=GREY, linewidth=0.8)
        axes.set(title=str(kind), xlabel="Predicted mean", ylabel="Observed mean")
    return figure


def _scenario(name: str, scenario: Scenario, value: LogitValue, currency: str) -> Chapter:
    text = (
        f"Here {scenario.described()}, valued by specification {scenario.valued_by}. After the policy, prices adjust "
        "and households move freely. An owner also receives the change in the rent of the first home."
    )
    chapter, warnings = Chapter(f"Scenario: {name}", text, part=Part.SCENARIOS, scenario=name), distinct(value.warnings)
    if value.groups is None:
        chapter.findings.append(Finding(f"Scenario {name} has no result.", warnings))
        return chapter
    area = value.groups.iloc[0]
    finding = (
        f"If {scenario.described()} (scenario {name}), a household would pay a mean of "
        f"{money(area['wtp_pe'], currency)} a year before anyone moves, by logit sorting."
    )
    if pd.notna(area["wtp_ge"]):
        finding += f" Once prices adjust, a renter would pay {money(area['wtp_ge'], currency)}."
    chapter.findings.append(Finding(finding, warnings))
    note = "Annual means for each household. Movers leave their first dwelling, perhaps for another in the same place."
    tables = {
        "welfare": ("Willingness to pay", value.groups),
        "incidence": ("Willingness to pay by income", value.incomes),
        "types": ("Willingness to pay by type", value.types),
        "communities": ("Every community", value.communities),
    }
    marked = (MEASURES["wtp_pe"], MEASURES["wtp_ge"])
    for part, (title, frame) in tables.items():
        if frame is not None:
            shown = labelled(frame, ROWS | MEASURES, ["price_change", "share_moving"])
            chapter.exhibits.append(
                Table(f"{part}_{name}", title, frame, note, shown, folded=part == "communities", marked=marked)
            )
    return chapter
