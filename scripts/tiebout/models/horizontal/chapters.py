"""The chapters on the horizontal and dual-market models."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import errors_beneath, labelled, money, number, percent
from tiebout.exhibits.pieces import Chapter, Finding, Part, Table, mark_of, stacked, warnings_by_specification
from tiebout.models.common.estimate_tables import DEMAND_MEANINGS, RHO_MEANING, estimates_table, numbered
from tiebout.models.common.moving_chapter import add_moving
from tiebout.models.common.results import Valued
from tiebout.models.common.settings import Study
from tiebout.models.horizontal.exhibits.example import example_chapter
from tiebout.models.horizontal.exhibits.figures import (
    distribution_plot,
    labour_market_maps,
    objective_plots,
    region_plot,
    vertical_plots,
)
from tiebout.models.horizontal.exhibits.xi_rankings import xi_rankings
from tiebout.models.horizontal.results import BoundedValue, Partitioned, SharedTastes, WorkedExample
from tiebout.models.horizontal.settings import Tastes
from tiebout.numerics.arrays import weighted_quantiles
from tiebout.warnings import distinct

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


def chapters(study: Study, finished: Finished) -> list[Chapter]:
    result = [_scenario(name, study, value) for name, value in finished.each("wtp_bounds", BoundedValue).items()]
    result += map(example_chapter, finished.batches("examples", "kuminoff_example", WorkedExample))
    fits = finished.each("horizontal", Partitioned) | finished.each("dual_market", Partitioned)
    if fits:
        result.append(_estimates(study, finished, {name: fits[name] for name in study.specifications if name in fits}))
    return result


def _estimates(study: Study, finished: Finished, fits: Mapping[str, Partitioned]) -> Chapter:
    chapter = Chapter("Bounds on preferences", TEXT)
    tastes = finished.each("common_tastes", SharedTastes)
    if finished.each("dual_market", Partitioned):
        chapter.text += DUAL_MARKET
    for name, fit in fits.items():
        values = [
            f"{money(row.outer_lower, study.currency)} to {money(row.outer_upper, study.currency)} "
            f"for {row.change} of {row.amenity}"
            for row in fit.bounds.iloc[:-1].itertuples()
        ]
        text = f"In specification {name}, the outer bounds on mean MWTP a year are {'; '.join(values)}."
        chapter.findings.append(Finding(text, distinct(fit.warnings)))
    method = "a regression for housing demand, and a grid search for rho, which has no standard error"
    meanings = DEMAND_MEANINGS | {"rho": RHO_MEANING}
    shared = estimates_table(
        "estimates_horizontal", "What all households share", tastes, numbered(study, tastes), method, meanings
    )
    chapter.exhibits += [
        _bounds(study, finished, fits),
        _bounds_by_xi(study, fits),
        distribution_plot(fits),
        _widths(fits),
        _caps(fits),
        _preferences(fits),
        *vertical_plots(finished),
        *(region_plot(name, fit.examples) for name, fit in fits.items() if fit.examples is not None),
        replace(shared, reading="The bounds take all of these as known."),
        *objective_plots(tastes),
        *xi_rankings(tastes, finished),
        *labour_market_maps(finished),
        _bandwidths(tastes),
        _mixing(fits),
        *_unexplained(fits),
    ]
    return chapter


def _bounds(study: Study, finished: Finished, fits: Mapping[str, Partitioned]) -> Table:
    """The main table: each specification's bounds on mean MWTP, and beside them the vertical models' values."""
    frame = stacked({name: result.bounds for name, result in fits.items()})
    vertical = {study.scenarios[name].valued_by: value for name, value in finished.each("welfare", Valued).items()}
    results: dict[str, Result] = {**fits, **vertical}
    points = []
    for name, value in vertical.items():
        for row in frame.drop_duplicates("amenity").itertuples():
            if row.amenity in value.mean_mwtp:
                mwtp = value.mean_mwtp[row.amenity] * (-1 if row.amenity in study.bads else 1)
                points.append({"specification": name, "amenity": row.amenity, "uniform": mwtp, "change": row.change})
    frame = pd.concat([frame, pd.DataFrame(points).drop_duplicates()], ignore_index=True)
    frame.insert(0, "row", frame["specification"] + ": " + frame["amenity"])
    frame["warning"] = frame["specification"].map(lambda name: results[name].gravest())
    headings = (
        {"row": "Specification and good", "change": "For", "outer_lower": "Outer lower", "outer_upper": "Outer upper"}
        | BOUNDS
        | {"cap": "Cap", "share_capped": "At the cap"}
    )
    note = (
        "Annual means over households. Given the estimated xi, any preferences that fit the choices give a mean "
        "between Lower and Upper. The outer bounds allow for uncertainty in xi."
    )
    reading = (
        "Quote the outer bounds. 'At the cap' is the share whose upper bound is the cap. Kuminoff caps air alone; we "
        "cap every good, or some regions would have infinite volume. A vertical model gives a single value."
    )
    shown = labelled(frame, headings, ["share_capped"])
    shown[BOUNDS["uniform"]] += [mark_of(results[name].warnings) for name in frame["specification"]]
    warnings = warnings_by_specification(results)
    return Table("mwtp_bounds", "Marginal willingness to pay", frame, note, shown, warnings, reading=reading)


def _bounds_by_xi(study: Study, fits: Mapping[str, Partitioned]) -> Table:
    frame = stacked({name: fit.doubt for name, fit in fits.items()})
    headings = (
        {"specification": "Specification", "amenity": "Good", "xi": "If xi is"}
        | BOUNDS
        | {"share_unexplained": "Unexplained"}
    )
    correlations = ", ".join(f"{cast(Tastes, study.specifications[name]).xi_doubt:g} in {name}" for name in fits)
    note = (
        "Mean MWTP a year, of which the outer bounds are the widest. Where xi goes with a good, its multiple "
        f"correlation with the goods is xi_doubt ({correlations}). Every xi but the first is tried at the same rho on "
        "a sample of households, less those whose choice it cannot explain within the caps."
    )
    return Table(
        "xi_doubt", "The bounds under other views of xi", frame, note, labelled(frame, headings, ["share_unexplained"])
    )


def _widths(fits: Mapping[str, Partitioned]) -> Table:
    frame = stacked({name: result.widths for name, result in fits.items()})
    frame["interval"] = (
        frame["amenity"] + ": " + frame["from"].round(9).map(number) + " to " + frame["to"].round(9).map(number)
    )
    frame = frame.pivot_table("share", "interval", "specification", sort=False).reset_index()
    shown = labelled(frame, {"interval": "Upper less lower bound"} | {name: name for name in fits}, fits)
    return Table("identification", "How tightly MWTP is identified", frame, "Shares of households.", shown)


def _caps(fits: Mapping[str, Partitioned]) -> Table:
    frame = stacked({name: result.caps for name, result in fits.items()})
    headings = (
        {"specification": "Specification", "amenity": "Good", "factor": "Caps times"}
        | BOUNDS
        | {"share_unexplained": "Unexplained"}
    )
    note = "Mean MWTP with every cap halved and doubled, from a systematic sample of about 400 households."
    return Table(
        "cap_sensitivity", "Sensitivity to the caps", frame, note, labelled(frame, headings, ["share_unexplained"])
    )


def _preferences(fits: Mapping[str, Partitioned]) -> Table:
    parts = {name: fit.preferences.set_index("parameter") for name, fit in fits.items()}
    frame = pd.concat([part.add_prefix(f"{name}_") for name, part in parts.items()], axis=1).reset_index()
    means, spreads = (
        pd.concat({name: part[moment] for name, part in parts.items()}, axis=1) for moment in ("mean", "sd")
    )
    shown = errors_beneath(means, spreads, "Parameter")
    note = (
        "Means over households, with standard deviations in parentheses, if preferences are uniform in each region. "
        "The weights, gamma, are on goods scaled to mean one."
    )
    if (frame["parameter"] == "value_of_time").any():
        note += " The value of time is a share of the wage."
    return Table("preferences", "The distribution of preferences", frame, note, shown)


def _bandwidths(tastes: Mapping[str, SharedTastes]) -> Table:
    frame = stacked({name: result.bandwidths for name, result in tastes.items()})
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


def _mixing(fits: Mapping[str, Partitioned]) -> Table:
    rows = []
    for name, fit in fits.items():
        table = fit.mixing
        effective_draws = table["effective_draws"].to_numpy()
        r_hat = table["r_hat"].to_numpy()
        weights = table["households"].to_numpy()
        cells = [
            len(table),
            table["draws"].sum(),
            effective_draws.min(),
            np.median(effective_draws),
            weighted_quantiles(r_hat, weights, 0.5),
            r_hat.max(),
        ]
        rows.append([name, *map(number, cells), percent(fit.shares.unexplained), percent(fit.shares.excluded)])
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
        stacked({name: result.mixing for name, result in fits.items()}),
        note,
        pd.DataFrame(rows, columns=columns),
    )


def _unexplained(fits: Mapping[str, Partitioned]) -> list[Table]:
    frame = stacked({name: result.unexplained for name, result in fits.items()})
    headings = {"specification": "Specification", "community": "Community", "workplace": "Workplace"}
    shown = labelled(frame, headings | {"lowest_income": "From income", "share": "Share of all households"})
    if not len(frame):
        return []
    return [Table("unexplained", "Choices that no preferences explain", frame, "", shown, folded=True)]


def _scenario(name: str, study: Study, value: BoundedValue) -> Chapter:
    scenario, groups = study.scenarios[name], value.groups
    low, high = (money(groups[column].iloc[0], study.currency) for column in ("wtp_pe_outer_min", "wtp_pe_outer_max"))
    headings = {"group": "Area", "wtp_pe_outer_min": "Outer lower", "wtp_pe_outer_max": "Outer upper"}
    shown = labelled(groups, headings | {"wtp_pe_min": "Lower", "wtp_pe": "Uniform", "wtp_pe_max": "Upper"})
    table = Table(
        f"welfare_{name}",
        "Bounds on willingness to pay",
        groups,
        "Annual means over households. Only the whole area has outer bounds. The others take xi as known.",
        shown,
        distinct(value.warnings),
        marked=("Lower", "Uniform", "Upper"),
    )
    text = (
        f"Here {scenario.described()}, valued by specification {scenario.valued_by}. For the bounds, nobody moves and "
        "prices stay. The values once prices adjust are not bounds: they assume uniform preferences in each region."
    )
    finding = (
        f"If {scenario.described()} (scenario {name}), a household would pay a mean of {low} to {high} a year, "
        "allowing for uncertainty in xi."
    )
    chapter = Chapter(
        f"Scenario: {name}", text, [table], [Finding(finding, distinct(value.warnings))], Part.SCENARIOS, name
    )
    add_moving(chapter, name, value, study.currency)
    return chapter
