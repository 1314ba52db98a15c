"""The tables that every design has: its slope, its sample and its robustness."""

from collections.abc import Mapping
from dataclasses import astuple

import pandas as pd

from tiebout.exhibits.numbers import errors_beneath, labelled, number, p_value, with_error
from tiebout.exhibits.pieces import Table, mark_of, stacked
from tiebout.models.designs.results import DesignFit, OtherSlopes
from tiebout.models.designs.settings import Design

INTERVAL = {"std_error": "Std. error", "lower": "95% from", "upper": "to"}


def errors_of(fit: DesignFit) -> str:
    """What follows 'Standard errors are'."""
    assert fit.parameters
    return fit.parameters.errors


def slope_tables(name: str, spec: Design, fit: DesignFit) -> list[Table]:
    """The slopes side by side with the checks below them, and the count of sales."""
    slopes = {"The design": fit.slope, "Cross-section on the same sales": fit.cross_section}
    slopes["False borders, which should give zero"] = getattr(fit, "false_borders", None)
    rows = [(method, *astuple(slope)) for method, slope in slopes.items() if slope]
    frame = pd.DataFrame(rows, columns=["method", "slope", *INTERVAL])
    by_method = frame.set_index("method").T
    shown = errors_beneath(*(by_method.loc[[row]].set_axis([spec.amenity]) for row in ("slope", "std_error")))
    shown.iloc[0, 1] += mark_of(fit.warnings)
    for end in ("lower", "upper"):
        shown.loc[len(shown)] = [f"95% interval, {end} end", *by_method.loc[end].map(number)]
    foot = [
        ("Elasticity at the mean", number(row.estimate, 2))
        for row in fit.estimates.itertuples()
        if str(row.parameter).startswith("elasticity_")
    ]
    foot += [(f"Check of {check}, p-value", p_value(p)) for check, p in zip(fit.checks["check"], fit.checks["p_value"])]
    foot += [("Sales", number(fit.observations))]
    for label, cell in foot:
        shown.loc[len(shown)] = [label, cell, *[""] * (len(rows) - 1)]
    assert fit.described
    note = (
        f"The change in log price with one more unit of {spec.amenity}, by {fit.described.estimator}. "
        f"Standard errors, in parentheses, are {errors_of(fit)}."
    )
    checks = [f"It {'passes' if row.passed else 'fails'} the check of {row.check}." for row in fit.checks.itertuples()]
    counts = labelled(fit.sample, {"step": "Sales", "sales": "Count"})
    return [
        Table(
            f"slopes_{name}", "The slope", frame, note, shown, fit.warnings, foot=len(foot), reading=" ".join(checks)
        ),
        Table(f"sample_{name}", "Which sales are used", fit.sample, shown=counts),
    ]


def robustness_table(name: str, fit: DesignFit, refits: OtherSlopes) -> Table:
    assert refits.table is not None
    own = pd.DataFrame(
        [("as specified", "as specified", *astuple(fit.slope), fit.observations, "")], columns=refits.table.columns
    )
    frame = pd.concat([own, refits.table], ignore_index=True) if len(refits.table) else own
    shown = labelled(
        frame.astype({"sales": "Int64"}),
        {"alternative": "Specification", "slope": "Slope"} | INTERVAL | {"sales": "Sales"},
    )
    shown["Specification"] = [text[0].upper() + text[1:] for text in frame["alternative"]]
    blank = " An empty row could not be estimated." * bool(frame["slope"].isna().any())
    note = f"The slope of log price with one choice changed at a time. Standard errors are {errors_of(fit)}.{blank}"
    return Table(
        f"robustness_{name}", "Robustness of the slope", frame, note, shown, folded=len(frame) > 25, in_word=True
    )


def summary_table(fits: Mapping[str, DesignFit]) -> Table:
    """A panel for each specification whose sales differ from the earlier ones', with a column for each group."""
    summaries: dict[str, pd.DataFrame] = {}
    for name, fit in fits.items():
        if fit.summary is not None and not any(fit.summary.equals(other) for other in summaries.values()):
            summaries[name] = fit.summary
    groups = list(dict.fromkeys(group for table in summaries.values() for group in table["group"]))
    lines: list[list[str]] = []
    for name, table in summaries.items():
        lines += [[f"Specification {name}", *[""] * len(groups)]] if len(summaries) > 1 else []
        for variable, rows in table.set_index("group").groupby("variable", sort=False):
            cells = [
                with_error(*rows.loc[group, ["mean", "sd"]]) if group in rows.index else ("", "") for group in groups
            ]
            lines += [[str(variable), *(above for above, _ in cells)], ["", *(below for _, below in cells)]]
        counts = table.groupby("group")["sales"].max()
        lines.append(["Sales", *(number(int(counts[group])) if group in counts else "" for group in groups)])
    note = "Means of the sales that each design uses, with standard deviations in parentheses."
    if any("exposed" in group.lower() for group in groups):
        note += " Places that are never exposed are parted at their site's start, or else at the median start."
    shown = pd.DataFrame(lines, columns=["", *groups])
    frame = stacked({name: fit.summary for name, fit in fits.items()})
    return Table(
        "summary_statistics", "Summary statistics", frame, note, shown, foot=int(len(summaries) == 1), in_word=True
    )
