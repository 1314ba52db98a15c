"""The chapters on the horizontal and dual-market models."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tiebout.arrays import weighted_quantiles
from tiebout.data.settings import Study
from tiebout.records import Record
from tiebout.report.estimates import estimates_table
from tiebout.report.exhibits import Chapter, Finding, Table, attributed, labelled, number, percent, stacked, texts
from tiebout.report.horizontal_figures import distribution_plot, objective_plots, region_plot, vertical_plots
from tiebout.report.stages import Stages
from tiebout.report.welfare import described

TEXT = (
    "Here households also differ in how they weigh the goods (Kuminoff). A choice of home then reveals only a region "
    "in which the household's preferences lie, so the results are bounds, with a point between them that assumes "
    "preferences are uniform in each region. xi is the unobserved good."
)
DUAL_MARKET = (
    " In the dual-market model, workers also choose where to work: theta is the share of the going wage that they "
    "would earn elsewhere, and phi the cost of commuting."
)
BOUNDS = {"lower": "Lower", "uniform": "Uniform", "upper": "Upper"}


def horizontal_chapters(study: Study, stages: Stages) -> list[Chapter]:
    fits = stages.under("horizontal", "dual_market")
    if not fits:
        return []
    chapter, tastes = Chapter("Bounds on preferences", TEXT), stages.under("common_tastes")
    chapter.text += DUAL_MARKET * bool(stages.under("dual_market"))
    for name, fit in fits.items():
        values = [
            f"{number(row.lower)} to {number(row.upper)} for {row.change} of {row.amenity} ({number(row.uniform)} if "
            "uniform)"
            for row in fit.tables["bounds"].iloc[:-1].itertuples()
        ]
        chapter.findings.append(
            Finding(f"In specification {name}, mean MWTP a year is {'; '.join(values)}.", texts(fit))
        )
    note = "rho comes from a grid search and has no standard error; the bounds take all of these as known."
    chapter.exhibits += [
        _bounds(study, stages, fits),
        distribution_plot(fits),
        _widths(fits),
        _caps(fits),
        _preferences(fits),
    ]
    chapter.exhibits += [*vertical_plots(stages), *(region_plot(name, fit) for name, fit in fits.items())]
    chapter.exhibits += [
        estimates_table("estimates_horizontal", "What all households share", tastes, note),
        *objective_plots(tastes),
    ]
    chapter.exhibits += [_bandwidths(tastes), _mixing(fits), *_unexplained(fits)]
    return [chapter, *(_scenario(name, study, record) for name, record in stages.under("wtp_bounds").items())]


def _bounds(study: Study, stages: Stages, fits: Mapping[str, Record]) -> Table:
    frame = stacked(fits, "bounds", "specification")
    vertical = []
    for name, record in stages.under("welfare").items():
        for row in frame.drop_duplicates("amenity").itertuples():
            if (mwtp := record.tables.get("groups", {}).get(f"mwtp_{row.amenity}")) is not None:
                point = mwtp.iloc[0] * (-1 if row.amenity in study.bads else 1)
                vertical.append(
                    {
                        "specification": study.scenarios[name].specification,
                        "amenity": row.amenity,
                        "uniform": point,
                        "change": row.change,
                    }
                )
    frame = pd.concat([frame, pd.DataFrame(vertical).drop_duplicates()], ignore_index=True)
    frame.insert(0, "row", frame["specification"] + ": " + frame["amenity"])
    headings = (
        {"row": "Specification and good", "change": "For"} | BOUNDS | {"cap": "Cap", "share_capped": "At the cap"}
    )
    note = (
        "Annual means over households. Any distribution of preferences that fits the choices gives a mean between the "
        "bounds. 'At the cap' is the share whose upper bound is the cap. Kuminoff caps air alone; we cap every good, "
        "or some regions would have infinite volume. A vertical model gives a single value."
    )
    return Table(
        "mwtp_bounds",
        "Marginal willingness to pay",
        frame,
        note,
        labelled(frame, headings, ["share_capped"]),
        attributed(fits),
    )


def _widths(fits: Mapping[str, Record]) -> Table:
    frame = stacked(fits, "widths", "specification")
    frame["interval"] = (
        frame["amenity"] + ": " + frame["from"].round(9).map(number) + " to " + frame["to"].round(9).map(number)
    )
    frame = frame.pivot_table("share", "interval", "specification", sort=False).reset_index()
    shown = labelled(frame, {"interval": "Upper less lower bound"} | {name: name for name in fits}, fits)
    return Table("identification", "How tightly MWTP is identified", frame, "Shares of households.", shown)


def _caps(fits: Mapping[str, Record]) -> Table:
    frame = stacked(fits, "caps", "specification")
    headings = (
        {"specification": "Specification", "amenity": "Good", "factor": "Caps times"}
        | BOUNDS
        | {"share_unexplained": "Unexplained"}
    )
    note = "Mean MWTP with every cap halved and doubled, from a systematic sample of 100 households in each income bin."
    return Table(
        "cap_sensitivity", "Sensitivity to the caps", frame, note, labelled(frame, headings, ["share_unexplained"])
    )


def _preferences(fits: Mapping[str, Record]) -> Table:
    parts = {name: fit.tables["preferences"].set_index("parameter") for name, fit in fits.items()}
    frame = pd.concat([part.add_prefix(f"{name}_") for name, part in parts.items()], axis=1).reset_index()
    cells = {name: part["mean"].map(number) + " (" + part["sd"].map(number) + ")" for name, part in parts.items()}
    shown = pd.concat(cells, axis=1).fillna("").reset_index(names="Parameter")
    note = (
        "Means over households, with standard deviations in parentheses, if preferences are uniform in each region. "
        "The weights, gamma, are on goods scaled to mean one."
    ) + " The value of time is a share of the wage." * bool((frame["parameter"] == "value_of_time").any())
    return Table("preferences", "The distribution of preferences", frame, note, shown)


def _bandwidths(tastes: Mapping[str, Record]) -> Table:
    frame = stacked(tastes, "bandwidths", "specification")
    headings = {
        "specification": "Specification",
        "widening": "Times the rule of thumb",
        "unexplained": "Nobody's choice",
    }
    shown = labelled(frame, headings | {"unexplained_at_top_income": "Unexplained at their highest income"})
    return Table(
        "bandwidths",
        "The search for xi's bandwidth",
        frame,
        "Counts of communities. The last row is used.",
        shown,
        folded=True,
    )


def _mixing(fits: Mapping[str, Record]) -> Table:
    rows = []
    for name, fit in fits.items():
        table = fit.tables["mixing"]
        ess, r_hat, weights = (table[column].to_numpy() for column in ("effective_draws", "r_hat", "households"))
        cells = [
            len(table),
            fit.facts["draws"],
            ess.min(),
            np.median(ess),
            weighted_quantiles(r_hat, weights, 0.5),
            r_hat.max(),
        ]
        rows.append(
            [name, *map(number, cells), *(percent(fit.facts[f"share_{key}"]) for key in ("unexplained", "excluded"))]
        )
    columns = [
        "Specification",
        "Regions",
        "Draws",
        "Least ESS",
        "Median ESS",
        "Median R-hat",
        "Worst R-hat",
        "Unexplained",
        "Excluded",
    ]
    note = (
        "ESS is a region's effective sample size for its worst parameter; R-hat is near one when two chains agree. "
        "The CSV file has every region."
    )
    return Table(
        "mixing",
        "How well the sampler mixed",
        stacked(fits, "mixing", "specification"),
        note,
        pd.DataFrame(rows, columns=columns),
    )


def _unexplained(fits: Mapping[str, Record]) -> list[Table]:
    frame = stacked(fits, "unexplained", "specification")
    headings = {"specification": "Specification", "community": "Community", "workplace": "Workplace"}
    shown = labelled(frame, headings | {"lowest_income": "From income", "share": "Share of all households"})
    return [Table("unexplained", "Choices that no preferences explain", frame, "", shown, folded=True)] * bool(
        len(frame)
    )


def _scenario(name: str, study: Study, record: Record) -> Chapter:
    scenario, groups = study.scenarios[name], record.tables["groups"]
    low, middle, high = (number(groups[column].iloc[0]) for column in ("wtp_pe_min", "wtp_pe", "wtp_pe_max"))
    shown = labelled(groups, {"group": "Area", "wtp_pe_min": "Lower", "wtp_pe": "Uniform", "wtp_pe_max": "Upper"})
    table = Table(
        f"welfare_{name}", "Bounds on willingness to pay", groups, "Annual means over households.", shown, texts(record)
    )
    text = (
        f"Here {described(scenario)}, valued by specification {scenario.specification}. Nobody moves and prices stay."
    )
    finding = (
        f"If {described(scenario)} (scenario {name}), a household would pay a mean of {low} to {high} a year "
        f"({middle} if uniform)."
    )
    return Chapter(f"Scenario: {name}", text, [table], [Finding(finding, texts(record))])
