"""The chapter on the data, housing prices and housing demand."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import errors_beneath, labelled, number, p_value
from tiebout.exhibits.pieces import Chapter, Finding, Part, Plot, Table, stacked
from tiebout.exhibits.style import panels, plain_numbers
from tiebout.exhibits.wording import MONEY, PRICE_AXIS
from tiebout.housing.demand import CORRECTED
from tiebout.housing.results import DemandFit, Prices
from tiebout.models.common.settings import MAIN, Study
from tiebout.tables.geography.placement import PLACED
from tiebout.tables.incomes.quantiles import QUARTILES, income_at
from tiebout.tables.reading.codes import are_median_values
from tiebout.tables.results import Incomes, Inputs
from tiebout.warnings import ResultWarning, distinct

MOST_ROWS = 300
ESTIMATORS = {"ols": "OLS", "2sls": "2SLS", CORRECTED: "Corrected"}
SOURCES = {
    "column": "Prices are those given in the communities table.",
    "hedonic": "Prices come from a regression of log sale price on house characteristics and community effects.",
    "parts": "Prices come from a regression of the parts' log median values on their housing and community effects.",
    "engel": "Prices are the part of rent that income does not explain (an Engel-curve index).",
}


def housing_chapter(study: Study, finished: Finished) -> Chapter:
    """Describe the main variant's communities, price index and housing demand. Its prices must have been found."""
    inputs = finished.each("tables", Inputs)[MAIN]
    incomes = finished.each("incomes", Incomes)[MAIN]
    variants = finished.each("prices", Prices)
    demand = finished.each("demand", DemandFit).get(MAIN)
    prices = variants[MAIN]
    table = prices.table
    by_part = are_median_values(inputs.tables.get("sales", ()))
    source = "parts" if by_part and prices.source == "hedonic" else prices.source
    chapter = Chapter(
        "Communities, prices and housing demand",
        "A community's price is what the same house would cost there, relative to other communities. Households pay "
        f"it for the public goods that come with the address. {SOURCES[source]}",
        part=Part.DATA,
    )
    low, high = table.loc[table["price"].idxmin()], table.loc[table["price"].idxmax()]
    text = (
        f"Across {len(table)} communities, the same housing costs {high['price'] / low['price']:.2f} times as much in "
        f"the most expensive ({high['community']}) as in the cheapest ({low['community']})."
    )
    chapter.findings.append(Finding(text, distinct(prices.warnings)))
    chapter.exhibits += [_statistics(inputs, incomes, variants), _price_plot(prices)]
    sales = prices.sales_statistics
    if sales is not None and not by_part:
        chapter.exhibits.append(
            Table("sales_statistics", "The houses sold", sales, "Counts and unweighted means.", folded=True)
        )
    frame = prices.coefficients
    if frame is not None and prices.sales_fit and study.hedonic:
        terms = frame.set_index("term")
        shown = errors_beneath(*(terms[[part]].set_axis(["Log price"], axis=1) for part in ("estimate", "std_error")))
        shown.loc[len(shown)] = ["R-squared", f"{prices.sales_fit.r_squared:.3f}"]
        shown.loc[len(shown)] = ["Parts" if by_part else "Sales", number(prices.sales_fit.sales)]
        note = (
            "Least squares with community effects. Standard errors, in parentheses, are robust to heteroskedasticity."
        )
        regression = Table("hedonic", "Hedonic regression", frame, note, shown, folded=len(frame) > 15, foot=2)
        chapter.exhibits.append(replace(regression, reading=f"{study.hedonic.formula}."))
    if demand is None:
        return chapter
    if demand.estimates is not None and demand.tests is not None:
        chapter.exhibits.append(_demand(study, demand.estimates, demand.tests, len(table), distinct(demand.warnings)))
    else:
        chapter.findings[0].warnings += distinct(demand.warnings)
    return chapter


def _statistics(inputs: Inputs, incomes: Incomes, variants: Mapping[str, Prices]) -> Table:
    """Summarise the communities' columns, their prices under each variant, and quartiles of income and rent."""
    communities, prices = inputs.communities, variants[MAIN]
    columns = communities.select_dtypes("number").assign(price=prices.table["price"])
    columns["share"] = columns["households"] / columns["households"].sum()
    for variant in [name for name in variants if name != MAIN]:
        other = variants[variant].table
        if other["community"].equals(communities["community"]):
            columns[f"price_{variant}"] = other["price"]
    points = {"income": incomes.points}
    if prices.rents is not None:
        points["rent"] = prices.rents.assign(income=lambda rents: rents["rent"])
    words = {}
    for name, observed in points.items():
        for level, quartile in zip(QUARTILES, ("lower quartile", "median", "upper quartile")):
            column = f"{name}_{100 * level:.0f}"
            columns[column] = income_at(observed, communities[["community"]].assign(level=level))
            words[column] = f"{name}, {quartile}"
    statistics = columns.dropna(axis=1, how="all").agg(["mean", "std", "min", "max", "count"])
    frame = statistics.T.rename(columns={"std": "sd"}).reset_index(names="variable")
    headings = {"variable": "Variable", "mean": "Mean", "sd": "Std. dev.", "min": "Minimum", "max": "Maximum"}
    headings["count"] = "Communities"
    note = (
        "Unweighted. Each row is over the communities that have a value. A quartile that lies in an open bracket is "
        "left out, and that row's mean and maximum are then too low."
    )
    shown = labelled(frame.replace({"variable": words}).astype(object), headings)  # each row has its own units
    return Table("community_statistics", "The communities", frame, note, shown, distinct(incomes.warnings))


def _price_plot(prices: Prices) -> Plot:
    note = (
        "Each point is a community. If everyone ranked communities alike, richer communities would always cost more. "
        f"The rank correlation is {number(prices.rank_correlation, 2)}."
    )
    return Plot(
        "prices_and_incomes",
        "Prices and incomes",
        partial(_price_figure, prices.table),
        note,
        distinct(prices.warnings),
    )


def _price_figure(table: pd.DataFrame) -> Figure:
    figure, (axes,) = panels()
    axes.scatter(table["median_income"], table["price"], s=16, alpha=0.8)
    for row, offset in ((table["price"].idxmin(), (6, -3)), (table["price"].idxmax(), (-6, -3))):
        name, place = table.loc[row, "community"], table.loc[row, ["median_income", "price"]]
        side = "left" if offset[0] > 0 else "right"
        axes.annotate(name, tuple(place), xytext=offset, textcoords="offset points", ha=side, fontsize=8)
    axes.set(xlabel=f"Median household income, {MONEY} (log scale)", ylabel=f"{PRICE_AXIS} (log scale)")
    plain_numbers(axes.xaxis, log=True)
    plain_numbers(axes.yaxis, log=True)
    return figure


def _demand(
    study: Study, estimates: pd.DataFrame, tests: pd.DataFrame, communities: int, warnings: list[ResultWarning]
) -> Table:
    data: dict[str, dict[str, float]] = {}
    for estimator, name, value, error in estimates.itertuples(index=False):
        data.setdefault(name, {}).update({estimator: value, f"{estimator}_se": error})
    for estimator, name, value, p in tests.itertuples(index=False):
        data.setdefault(name, {}).update({estimator: value, f"{estimator}_p_value": p})
    if tests["p_value"].notna().any():
        data |= {
            "least p-value": {"2sls": tests["p_value"].min()},
            "greatest p-value": {"2sls": tests["p_value"].max()},
        }

    def wide(table: pd.DataFrame, column: str) -> pd.DataFrame:
        cells = table.pivot_table(column, table.columns[1], "estimator", sort=False, dropna=False)
        return cells.reindex(index=table.iloc[:, 1].unique(), columns=list(estimators)).rename(columns=ESTIMATORS)

    estimators = estimates["estimator"].unique()
    shown = errors_beneath(wide(estimates, "estimate"), wide(estimates, "std_error"))
    body = len(shown)
    for (name, values), p_values in zip(wide(tests, "value").iterrows(), wide(tests, "p_value").to_numpy()):
        is_test = pd.notna(p_values).any()
        cells = [
            "" if pd.isna(value) else p_value(p) if is_test else number(value) for value, p in zip(values, p_values)
        ]
        shown.loc[len(shown)] = [f"{name}, p-value" if is_test else name, *cells]
    shown.loc[len(shown)] = ["Communities", *[number(communities)] * len(estimators)]
    note = (
        "Regressions of log rent on log price and log income, over communities and quantiles, in which 2SLS "
        "instruments price with the amenities. Standard errors, in parentheses, are clustered by community, but "
        "Sargan's and Basmann's tests are not."
    )
    reading = (
        f"ln rent = ln beta + (1 + eta) ln price + nu ln income. Later stages use {study.demand.estimator.upper()}"
    )
    if CORRECTED in estimators:
        reading += " as corrected for noise in incomes, by instrumenting each quantile with its community's others"
    frame = pd.DataFrame(data).T.reset_index(names="row")
    return Table(
        "housing_demand", "Housing demand", frame, note, shown, warnings, foot=len(shown) - body, reading=f"{reading}."
    )


def rows_left_out(finished: Finished) -> list[Chapter]:
    """The chapter, if one is needed, on how the files were read, so that no row is dropped without a reason."""
    notes = {
        name: pd.DataFrame({"note": inputs.messages()}) for name, inputs in finished.each("tables", Inputs).items()
    }
    frame = stacked(notes, "variant")
    if frame.empty:
        return []
    frame = frame.drop_duplicates("note")
    shown = frame[["note"]].rename(columns={"note": "What was done"})
    table = Table("input_notes", "How the input files were read", frame, shown=shown)
    warnings = [warning for inputs in finished.each("tables", Inputs).values() for warning in inputs.warnings]
    findings = [Finding("The study file has a name that matches nothing.", warnings)] if warnings else []
    text = "Every row that was left out or adjusted, and why."
    return [Chapter("The input files", text, [table, *_placements(finished)], findings, part=Part.CHECKS)]


def _placements(finished: Finished) -> list[Table]:
    """For communities built from a geography, the tables on which parts were placed and which left out."""
    inputs = finished.each("tables", Inputs).get(MAIN)
    pieces = None if inputs is None else inputs.tables.get("placements")
    if pieces is None:
        return []
    totals = pieces.groupby("outcome", as_index=False).agg(parts=("part", "nunique"), households=("households", "sum"))
    totals = totals.sort_values("households", ascending=False)
    shown = totals.assign(
        parts=totals["parts"].map("{:,}".format), households=totals["households"].map("{:,.0f}".format)
    )
    note = f"The parts hold {pieces['households'].sum():,.0f} households in all. A split part may count in two rows."
    tables = [Table("placement_totals", "Where the parts went", totals, note, shown.rename(columns=str.capitalize))]
    lost = pieces[pieces["outcome"] != PLACED].sort_values(["outcome", "part"])
    if len(lost):
        lost = lost[["part", "community", "households", "outcome"]].fillna({"community": ""})
        shown = lost.assign(households=lost["households"].round().map(number)).rename(columns=str.capitalize)
        note = f"The file has all {len(lost):,}." if len(lost) > MOST_ROWS else ""
        tables.append(
            Table("parts_left_out", "The parts that were left out", lost, note, shown[:MOST_ROWS], folded=True)
        )
    return tables
