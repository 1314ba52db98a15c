"""Points of each community's distribution: pairs (level, value) such that a share `level` lies below `value`."""

from collections.abc import Iterable
from itertools import compress

import numpy as np
import pandas as pd
from scipy.special import ndtri

from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array, weighted_quantiles
from tiebout.tables.columns import row_weights
from tiebout.tables.incomes.means import quantiles_from_means
from tiebout.tables.reading.codes import bounds_column
from tiebout.tables.results import Incomes, Inputs
from tiebout.warnings import ResultWarning, warn

QUARTILES = np.array([0.25, 0.5, 0.75])
CENSUS_TOP_CODES = {"income": 250_001, "value": 2_000_001}


def distribution_points(
    table: pd.DataFrame, column: str, top_code: float | None = None
) -> tuple[pd.DataFrame, list[ResultWarning]]:
    """Reduce each community's distribution of income, rent or house value to a few points.

    Quantiles are kept as they are given. Brackets and single households give quartiles, or the nearest known point
    where a quartile is hidden. See docs/methods/prices.md.

    Parameters
    ----------
    table : DataFrame
        By community: brackets (lower, upper, households), quantiles (quantile, `column`), or households (`column`,
        and optionally weight).
    column : str
        The variable, which is in money.
    top_code : float, optional
        Values at or above it are only bounds. By default it is inferred.

    Returns
    -------
    points : DataFrame
        Columns community, slot (0 for the lowest point), level and `column`. A community of which only a bound is
        known has no row.
    warnings : list of ResultWarning
        Which points were moved or left out.
    """
    rows: list[tuple] = []
    moved, censored, warnings = [], [], []
    is_microdata = "lower" not in table and "quantile" not in table
    if is_microdata and top_code is None:
        top_code = _top_code(table, column)
        if top_code:
            count = (table[column] >= top_code).sum()
            text = f"{count:,} values of {column} are at its maximum, {top_code:,.0f}, which is taken as a top code."
            warnings.append(warn("top_coded", column, f"{text} If it is not one, set top_code above it."))
    if "quantile" in table:
        ordered = table.sort_values(["community", "quantile"])
        values = ordered[column].to_numpy(float)
        usable = values != CENSUS_TOP_CODES.get(column) if top_code is None else values < top_code
        if bounds_column(column) in ordered:
            usable &= ~ordered[bounds_column(column)].to_numpy(bool)
        slots = ordered.groupby("community").cumcount()
        rows = list(compress(zip(ordered["community"], slots, ordered["quantile"], values), usable))
        censored = list(ordered["community"][~usable])
    else:
        amounts = table[column if is_microdata else "lower"].to_numpy(float)
        weights = row_weights(table) if is_microdata else table["households"].to_numpy(float)
        for community, own in sorted(table.groupby("community").indices.items()):
            part = amounts[own], weights[own]
            levels, values = _from_microdata(*part, top_code) if is_microdata else _from_brackets(*part)
            usable = (levels > 0) & (levels < 1) & (values > 0)
            if not np.array_equal(levels[usable], QUARTILES):
                moved.append(community)
            rows += [(community, slot, levels[slot], values[slot]) for slot in np.flatnonzero(usable)]
    if not rows:
        raise InputError(
            f"No community has a usable {column}: all of it is top-coded or in one bracket. Check the table."
        )

    only_bounded = sorted(set(table["community"]) - {row[0] for row in rows})
    if only_bounded:
        text = f"Only a bound on {column} is known for {listing(only_bounded)}."
        warnings.append(
            warn("only_a_bound", column, f"{text} They stay in the study, and leave the equations that need it.")
        )
    if moved:
        text = f"In {len(moved)} communities a quartile of {column} lies in an open bracket, so a bracket edge is used"
        warnings.append(warn("open_bracket", column, f"{text} instead: {listing(moved)}."))
    if censored:
        text = f"{len(censored)} top-coded or bottom-coded quantile(s) of {column} are only bounds, and are left out"
        warnings.append(warn("top_coded", column, f"{text}: {listing(dict.fromkeys(censored))}."))
    return pd.DataFrame(rows, columns=["community", "slot", "level", column]), warnings


def _top_code(microdata: pd.DataFrame, column: str) -> float | None:
    """The greatest value, if it is marked as a bound or is shared by several rows."""
    at_top = microdata[microdata[column] == microdata[column].max()]
    marked = bounds_column(column) in at_top and at_top[bounds_column(column)].any()
    return float(at_top[column].iloc[0]) if marked or len(at_top) >= 3 else None


def known_bounds(table: pd.DataFrame, column: str, communities: Iterable[str]) -> pd.DataFrame:
    """For communities that have no point: columns community, level and `column`, the nearest thing to one."""
    table = table[table["community"].isin(communities)]
    if "quantile" in table:
        return table.rename(columns={"quantile": "level"})[["community", "level", column]]
    if "lower" in table:
        fullest = table.sort_values("households").drop_duplicates("community", keep="last")
        edge = fullest["lower"].where(fullest["lower"] > 0, fullest["upper"])
        return fullest[["community"]].assign(level=0.5, **{column: edge})
    return table.groupby("community", as_index=False)[column].median().assign(level=0.5)


def _from_brackets(lower: Array, households: Array) -> tuple[Array, Array]:
    """Levels and values of the quartiles in closed brackets. Any other gives way to the nearest unused edge."""
    order = np.argsort(lower)
    cumulative = np.cumsum(households[order])
    below = (cumulative / cumulative[-1])[:-1]  # the share of households below each edge
    edges = lower[order][1:]
    interior = (below > 0) & (below < 1)
    below, edges = below[interior], edges[interior]
    interpolated = interpolate(below, edges, QUARTILES)
    points = {level: value for level, value in zip(QUARTILES, interpolated) if np.isfinite(value)}
    hidden = [level for level in QUARTILES if level not in points]
    for quartile in hidden:
        unused = [i for i in np.argsort(np.abs(below - quartile), kind="stable") if below[i] not in points]
        if unused:
            points[below[unused[0]]] = edges[unused[0]]
    return np.array(sorted(points)), np.array([points[level] for level in sorted(points)])


def _from_microdata(values: Array, weights: Array, top_code: float | None) -> tuple[Array, Array]:
    """Levels and values of the weighted quartiles. The top code stands in for all those that it hides."""
    levels = QUARTILES.copy()
    quantiles = weighted_quantiles(values, weights, QUARTILES)
    if top_code is not None and (values >= top_code).any():
        uncoded = values < top_code
        share = weights[uncoded].sum() / weights.sum()
        if share:
            quantiles = weighted_quantiles(values[uncoded], weights[uncoded], levels / share)
        beyond = levels >= share
        if beyond.any():
            return np.append(levels[~beyond], share), np.append(quantiles[~beyond], top_code)
    return levels, quantiles


def interpolate(levels: Array, values: Array, wanted: Array) -> Array:
    """Values at the `wanted` levels, with log value linear in the normal score. NaN outside the known points."""
    if len(levels) == 0:
        return np.full(len(wanted), np.nan)
    return np.exp(np.interp(ndtri(wanted), ndtri(levels), np.log(values), left=np.nan, right=np.nan))


def income_at(points: pd.DataFrame, wanted: pd.DataFrame) -> Array:
    """Income at each (community, level) row of `wanted`; NaN beyond a community's observed points."""
    result = np.full(len(wanted), np.nan)
    levels = points["level"].to_numpy()
    incomes = points["income"].to_numpy()
    asked = wanted["level"].to_numpy()
    own = points.groupby("community").indices
    for community, rows in wanted.groupby("community").indices.items():
        if community in own:
            result[rows] = interpolate(levels[own[community]], incomes[own[community]], asked[rows])
    return result


def lognormal_summary(points: pd.DataFrame) -> pd.DataFrame:
    """Fit a lognormal to each community's incomes, by regressing log income on the normal score of its level.

    This is for ranking and for starting values. The median is extrapolated where the points do not surround it, so it
    is never used as an observation.

    Parameters
    ----------
    points : DataFrame
        Columns community, level and income, as `distribution_points` gives them.

    Returns
    -------
    DataFrame
        A row for each community, with median_income (money a year) and log_spread (the standard deviation of log
        income). A community with one point takes the others' mean spread.
    """
    community = points["community"]
    scores = pd.Series(ndtri(points["level"]), points.index)
    log_income = np.log(points["income"])
    centred = scores - scores.groupby(community).transform("mean")
    squares = (centred**2).groupby(community).sum().replace(0, np.nan)
    spread = (centred * log_income).groupby(community).sum() / squares
    spread = spread.fillna(spread.mean() if spread.notna().any() else 0.7)
    fitted = np.exp(log_income.groupby(community).mean() - spread * scores.groupby(community).mean()).to_numpy()
    median = income_at(points, pd.DataFrame({"community": spread.index, "level": 0.5}))
    median = np.where(np.isnan(median), fitted, median)
    return pd.DataFrame({"community": spread.index, "median_income": median, "log_spread": spread.to_numpy()})


def income_distributions(inputs: Inputs) -> Incomes:
    """The income stage: describe each community's incomes (docs/methods/prices.md)."""
    incomes = inputs.tables["incomes"]
    if inputs.income_spread:
        incomes = quantiles_from_means(incomes, inputs.income_spread, QUARTILES)
    points, warnings = distribution_points(incomes, "income", inputs.top_codes.get("incomes"))
    nonwage = None
    table = inputs.tables.get("nonwage_incomes")
    if table is not None:
        nonwage, _ = distribution_points(table, "income", inputs.top_codes.get("nonwage_incomes"))
    summary = lognormal_summary(points)
    absent = set(inputs.tables["incomes"]["community"]) - set(summary["community"])
    if absent:
        # A bound still ranks a community.
        bounds = known_bounds(inputs.tables["incomes"], "income", absent)
        bounds = bounds.groupby("community", as_index=False)["income"].median()
        usable = bounds["income"] > 0
        if not usable.all():
            raise InputError(f"No income above zero is known for {listing(bounds['community'][~usable])}. Remove them.")
        bounds = bounds.rename(columns={"income": "median_income"}).assign(log_spread=summary["log_spread"].mean())
        summary = pd.concat([summary, bounds]).sort_values("community", ignore_index=True)
    return Incomes(points=points, summary=summary, nonwage=nonwage, warnings=warnings)


def log_income_from_others(points: pd.DataFrame, wanted: pd.DataFrame) -> Array:
    """Predict a quantile of log income from the community's other quantiles.

    Incomes are taken as lognormal, with one spread for all communities. The prediction is free of the error in the
    quantile itself, and so can instrument it. See docs/methods/prices.md.

    Parameters
    ----------
    points : DataFrame
        Columns community, level and income, as `distribution_points` gives them.
    wanted : DataFrame
        M rows of community and level.

    Returns
    -------
    Array, shape (M,)
        The log of annual income, or NaN where the community has no other point.
    """
    community, names = pd.factorize(points["community"])
    counts = np.bincount(community)
    levels = points["level"].to_numpy()
    scores = ndtri(levels)
    log_income = np.log(points["income"].to_numpy(float))
    centred = scores - (np.bincount(community, scores) / counts)[community]
    spread = centred @ log_income / max(centred @ centred, 1e-300)
    log_medians = log_income - spread * scores  # as each point implies its community's

    # A row of points for each community, padded with NaN. An unknown community has the index -1: the empty last row.
    order = np.argsort(community, kind="stable")
    rows = community[order]
    slots = np.arange(len(community)) - (counts.cumsum() - counts)[rows]
    padded = np.full((2, len(names) + 1, counts.max(initial=0)), np.nan)
    padded[:, rows, slots] = levels[order], log_medians[order]

    asked = wanted["level"].to_numpy()
    their_levels, their_medians = padded[:, names.get_indexer(wanted["community"])]
    others = ~np.isnan(their_levels) & ~np.isclose(asked[:, None], their_levels)
    other_count = np.where(others.any(axis=1), others.sum(axis=1), np.nan)
    log_median = np.where(others, their_medians, 0).sum(axis=1) / other_count
    return log_median + spread * ndtri(asked)
