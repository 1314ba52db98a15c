"""Points of each community's distribution: pairs (level, value) such that a share `level` lies below `value`."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import ndtri

from tiebout.caveats import Caveat, minor
from tiebout.errors import InputError, listing
from tiebout.numerics.arrays import Array, weighted_quantiles
from tiebout.tables.reading.codes import bounds_column
from tiebout.tables.results import Incomes, Inputs

QUARTILES = np.array([0.25, 0.5, 0.75])
CENSUS_TOP_CODES = {"income": 250_001, "value": 2_000_001}


def distribution_points(
    table: pd.DataFrame, column: str, top_code: float | None = None
) -> tuple[pd.DataFrame, list[Caveat]]:
    """Columns community, slot (0 for the lowest point), level and `column`; and warnings.

    A community of which only a bound is known has no point.
    """
    rows: list[tuple] = []
    moved, censored, warnings = [], [], []
    if "lower" not in table and "quantile" not in table and top_code is None and (top_code := _top_code(table, column)):
        count = (table[column] >= top_code).sum()
        text = f"{count:,} values of {column} are at its maximum, {top_code:,.0f}, which is taken as a top code."
        warnings.append(minor("top_coded", column, f"{text} If it is not one, set top_code above it."))
    for community, part in table.groupby("community", sort=True):
        if "quantile" in table:
            part = part.sort_values("quantile")
            levels, values = part["quantile"].to_numpy(), part[column].to_numpy(float)
            usable = values != CENSUS_TOP_CODES.get(column) if top_code is None else values < top_code
            usable &= ~part[bounds_column(column)].to_numpy(bool) if bounds_column(column) in part else True
            censored += [community for _ in values[~usable]]
        else:
            levels, values = _from_brackets(part) if "lower" in table else _from_microdata(part, column, top_code)
            usable = (levels > 0) & (levels < 1) & (values > 0)
            if not np.array_equal(levels[usable], QUARTILES):
                moved.append(community)
        rows += [(community, slot, levels[slot], values[slot]) for slot in np.flatnonzero(usable)]
    if not rows:
        raise InputError(
            f"No community has a usable {column}: all of it is top-coded or in one bracket. Check the table."
        )

    if pointless := sorted(set(table["community"]) - {row[0] for row in rows}):
        text = f"Only a bound on {column} is known for {listing(pointless)}."
        warnings.append(
            minor("only_a_bound", column, f"{text} They stay in the study, and leave the equations that need it.")
        )
    if moved:
        text = f"In {len(moved)} communities a quartile of {column} lies in an open bracket, so a bracket edge is used"
        warnings.append(minor("open_bracket", column, f"{text} instead: {listing(moved)}."))
    if censored:
        text = f"{len(censored)} top-coded or bottom-coded quantile(s) of {column} are only bounds, and are left out"
        warnings.append(minor("top_coded", column, f"{text}: {listing(dict.fromkeys(censored))}."))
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
        return fullest[["community"]].assign(
            level=0.5, **{column: fullest["lower"].where(fullest["lower"] > 0, fullest["upper"])}
        )
    return table.groupby("community", as_index=False)[column].median().assign(level=0.5)


def _from_brackets(brackets: pd.DataFrame) -> tuple[Array, Array]:
    """Quartiles inside closed brackets; for the others, the nearest edges that are not yet used."""
    brackets = brackets.sort_values("lower")
    counts = brackets["households"].to_numpy(float)
    below, edges = (np.cumsum(counts) / np.cumsum(counts)[-1])[:-1], brackets["lower"].to_numpy(float)[1:]
    interior = (below > 0) & (below < 1)
    below, edges = below[interior], edges[interior]
    points = {q: value for q, value in zip(QUARTILES, interpolate(below, edges, QUARTILES)) if np.isfinite(value)}
    for quartile in QUARTILES[[q not in points for q in QUARTILES]]:
        unused = [i for i in np.argsort(np.abs(below - quartile), kind="stable") if below[i] not in points]
        if unused:
            points[below[unused[0]]] = edges[unused[0]]
    return np.array(sorted(points)), np.array([points[level] for level in sorted(points)])


def _from_microdata(households: pd.DataFrame, column: str, top_code: float | None) -> tuple[Array, Array]:
    values = households[column].to_numpy(float)
    weights = households["weight"].to_numpy(float) if "weight" in households else np.ones(len(values))
    levels, quantiles = QUARTILES.copy(), weighted_quantiles(values, weights, QUARTILES)
    if top_code is not None and (values >= top_code).any():
        uncoded = values < top_code
        share = weights[uncoded].sum() / weights.sum()
        quantiles = weighted_quantiles(values[uncoded], weights[uncoded], levels / share) if share else quantiles
        if (beyond := levels >= share).any():
            return np.append(levels[~beyond], share), np.append(quantiles[~beyond], top_code)
    return levels, quantiles


def interpolate(levels: Array, values: Array, wanted: Array) -> Array:
    """Between known points, as a lognormal would; NaN outside them."""
    if len(levels) == 0:
        return np.full(len(wanted), np.nan)
    return np.exp(np.interp(ndtri(wanted), ndtri(levels), np.log(values), left=np.nan, right=np.nan))


def income_at(points: pd.DataFrame, wanted: pd.DataFrame) -> Array:
    """Income at each (community, level) row of `wanted`; NaN beyond a community's observed points."""
    result = np.full(len(wanted), np.nan)
    levels, incomes, asked = points["level"].to_numpy(), points["income"].to_numpy(), wanted["level"].to_numpy()
    own = points.groupby("community").indices
    for community, rows in wanted.groupby("community").indices.items():
        if community in own:
            result[rows] = interpolate(levels[own[community]], incomes[own[community]], asked[rows])
    return result


def lognormal_summary(points: pd.DataFrame) -> pd.DataFrame:
    """Each community's median and log standard deviation, for ranking and for starting values.

    The median is extrapolated where the points do not surround it, so it is never used as an observation.
    """
    scores, logs, by = pd.Series(ndtri(points["level"]), points.index), np.log(points["income"]), points["community"]
    centred = scores - scores.groupby(by).transform("mean")
    spread = (centred * logs).groupby(by).sum() / (centred**2).groupby(by).sum().replace(0, np.nan)
    spread = spread.fillna(spread.mean() if spread.notna().any() else 0.7)
    fitted = np.exp(logs.groupby(by).mean() - spread * scores.groupby(by).mean()).to_numpy()
    median = income_at(points, pd.DataFrame({"community": spread.index, "level": 0.5}))
    median = np.where(np.isnan(median), fitted, median)
    return pd.DataFrame({"community": spread.index, "median_income": median, "log_spread": spread.to_numpy()})


def income_distributions(inputs: Inputs) -> Incomes:
    """The income stage."""
    points, warnings = distribution_points(inputs.tables["incomes"], "income", inputs.top_codes.get("incomes"))
    nonwage = None
    if (table := inputs.tables.get("nonwage_incomes")) is not None:
        nonwage, _ = distribution_points(table, "income", inputs.top_codes.get("nonwage_incomes"))
    summary = lognormal_summary(points)
    if absent := set(inputs.tables["incomes"]["community"]) - set(summary["community"]):
        # A bound still ranks a community.
        bounds = (
            known_bounds(inputs.tables["incomes"], "income", absent)
            .groupby("community", as_index=False)["income"]
            .median()
        )
        if not (usable := bounds["income"] > 0).all():
            raise InputError(f"No income above zero is known for {listing(bounds['community'][~usable])}. Remove them.")
        bounds = bounds.rename(columns={"income": "median_income"}).assign(log_spread=summary["log_spread"].mean())
        summary = pd.concat([summary, bounds]).sort_values("community", ignore_index=True)
    return Incomes(points=points, summary=summary, nonwage=nonwage, warnings=warnings)


def log_income_from_others(points: pd.DataFrame, wanted: pd.DataFrame) -> Array:
    """Log income at each (community, level) row of `wanted`, as the community's other points predict it.

    It is free of the error in that point itself, and so can instrument it. NaN where there is no other point.
    """
    by, names = pd.factorize(points["community"])
    levels, asked, place = (
        points["level"].to_numpy(),
        wanted["level"].to_numpy(),
        names.get_indexer(wanted["community"]),
    )
    scores, logs, counts = ndtri(levels), np.log(points["income"].to_numpy(float)), np.bincount(by)
    centred = scores - (np.bincount(by, scores) / counts)[by]
    spread = centred @ logs / max(centred @ centred, 1e-300)
    # A row for each community, and one of no points for a community that is not known.
    order, table = np.argsort(by, kind="stable"), np.full((2, len(names) + 1, counts.max(initial=0)), np.nan)
    table[:, by[order], np.arange(len(by)) - (counts.cumsum() - counts)[by[order]]] = (
        levels[order],
        (logs - spread * scores)[order],
    )
    their_levels, locations = table[:, place]
    others = ~np.isnan(their_levels) & ~np.isclose(asked[:, None], their_levels)
    return np.where(others, locations, 0).sum(axis=1) / np.where(
        others.any(axis=1), others.sum(axis=1), np.nan
    ) + spread * ndtri(asked)
