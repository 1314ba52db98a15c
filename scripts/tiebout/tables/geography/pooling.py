"""Pool the parts' distributions. Each table here also has the columns part, community, share and part_households."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from tiebout.errors import InputError
from tiebout.tables.columns import FRACTION, NOT_NEGATIVE, POSITIVE, at, duplicate_problems, number_problems
from tiebout.tables.incomes.means import mixture_quantile
from tiebout.tables.reading.codes import bounds_column
from tiebout.warnings import Notes

_LEAST_SPREAD = 1e-9  # of a part's log amounts


def pooled(
    rows: pd.DataFrame, table: str, notes: Notes, types: Sequence[str] = (), *, means: bool = False
) -> pd.DataFrame:
    """Turn distributions by part into distributions by community ("Pooling" in docs/geography.md).

    Parameters
    ----------
    rows
        Brackets, quantiles or microdata, as from `placement.in_pieces`.
    table
        The table's name, which says whether its quantiles are of income, or of rent or value.
    types
        Columns by which brackets are kept apart.
    means
        Whether each row is a part's mean, which then counts by the part's households.

    Returns
    -------
    DataFrame
        The same kind of table in the same units. Brackets are summed, quantiles are pooled, and microdata are weighted
        by their part's share.
    """
    if "lower" in rows:
        result = _summed_brackets(rows, [name for name in types if name in rows], notes)
    elif "quantile" in rows:
        housing_column = "rent" if "rent" in rows else "value"
        column = "income" if table.endswith("incomes") else housing_column
        result = _pooled_quantiles(rows, column, notes)
    elif means:
        weights = rows["share"] * rows.get("weight", rows["part_households"])
        return rows.assign(weight=weights)[weights > 0].drop(columns=["share", "part_households"])
    else:
        return weighted_by_share(rows)
    result.index = pd.Index(result["community"].to_numpy())
    result.attrs = {"file": f"{at(rows)} (pooled by community)"}
    return result


def weighted_by_share(rows: pd.DataFrame) -> pd.DataFrame:
    """Multiply each row's weight by its share, so that a row of a split part counts once in all."""
    if (rows["share"] < 1).any():
        problems = list(number_problems(rows, "weight", POSITIVE)) if "weight" in rows else []
        if problems:
            raise InputError(*problems)
        rows = rows.assign(weight=rows["share"] * rows.get("weight", 1.0))
    return rows.drop(columns=["share", "part_households"])


def _summed_brackets(rows: pd.DataFrame, types: list[str], notes: Notes) -> pd.DataFrame:
    """Each community's households in each bracket. Fractions or percentages are first turned into households."""
    problems = [
        *number_problems(rows, "lower"),
        *number_problems(rows, "upper", blanks=True),
        *number_problems(rows, "households", NOT_NEGATIVE),
    ]
    problems = problems or list(duplicate_problems(rows, "part", "community", *types, "lower"))
    if problems:
        raise InputError(*problems)
    counts = rows["households"].astype(float)
    totals = counts.groupby([rows["part"].to_numpy(), rows["community"].to_numpy()]).transform("sum")
    if any(np.allclose(totals[totals > 0], whole, rtol=0.02) for whole in (1, 100)):
        notes.append(f"{at(rows)}: the brackets are shares, so each part counts by its households.")
        counts = (counts / totals).fillna(0) * rows["part_households"]
    rows = rows.assign(households=counts * rows["share"]).sort_values("part", kind="stable")
    summed = rows.groupby(["community", *types, "lower", "upper"], dropna=False, as_index=False)[["households"]].sum()
    return summed.assign(rent=summed["lower"]) if "rent" in rows else summed


def _pooled_quantiles(rows: pd.DataFrame, column: str, notes: Notes) -> pd.DataFrame:
    """Each community's quantiles of `column`, at the levels that the parts give."""
    problems = [*number_problems(rows, "quantile", FRACTION), *number_problems(rows, column, POSITIVE, blanks=True)]
    if "weight" in rows:
        problems += number_problems(rows, "weight", NOT_NEGATIVE, blanks=True)
    problems = problems or list(duplicate_problems(rows, "part", "community", "quantile"))
    if problems:
        raise InputError(*problems)
    points = pd.DataFrame(
        {
            "community": rows["community"],
            "part": rows["part"],
            "quantile": rows["quantile"],
            "amount": rows[column],
            "mass": rows["share"] * rows.get("weight", rows["part_households"]),
            "bound": rows.get(bounds_column(column), False),
        }
    ).reset_index(drop=True)
    usable = points["amount"].notna() & (points["mass"] > 0)
    if not usable.any():
        raise InputError(f"{at(rows)}: no part has a {column}. Fill them in.")
    if not usable.all():
        notes.append(f"{at(rows)}: {(~usable).sum():,} row(s) have no {column} or no weight, and are not pooled.")
    points = points[usable].astype({"bound": bool}).sort_values(["community", "amount", "part"])
    if points["quantile"].nunique() == 1:
        notes.append(
            f"{at(rows)}: with one quantile of {column} for each part, a community's is their weighted median."
        )
        result = _weighted_median(points)
    else:
        result = _mixture(points)
    return result.rename(columns={"amount": column, "bound": bounds_column(column)})


def _weighted_median(points: pd.DataFrame) -> pd.DataFrame:
    """The quantile of each community's middle part by mass. `points` are sorted by amount within a community.

    A bound does no harm, so long as it is on the right side of the median.
    """
    mass = points.groupby("community")["mass"]
    upper_half = points[mass.cumsum() >= mass.transform("sum") / 2]
    return upper_half.drop_duplicates("community")[["community", "quantile", "amount", "bound"]]


def _mixture(points: pd.DataFrame) -> pd.DataFrame:
    """Each community's quantiles, if its distribution is a mixture of one lognormal for each part.

    Parameters
    ----------
    points
        A row for each piece and quantile: community, part, quantile (a fraction), amount (dollars), mass (the piece's
        weight in the mixture) and bound (whether the amount is only a bound).

    Returns
    -------
    DataFrame
        A row for each community and quantile: community, quantile, amount and bound. An amount at or beyond one of
        the parts' bounds is a bound itself.
    """
    parts = _fitted_lognormals(points)
    community, names = pd.factorize(parts.index.get_level_values("community"))
    centre, spread, mass = (parts[name].to_numpy() for name in ("centre", "spread", "mass"))
    by_level = []
    for level in np.unique(points["quantile"]):
        log_amount = mixture_quantile(level, community, centre, spread, mass)
        by_level.append(pd.DataFrame({"community": names, "quantile": level, "amount": np.exp(log_amount)}))
    result = pd.concat(by_level)

    bounds = points["amount"][points["bound"]]
    typical = points["amount"][~points["bound"]].median()
    above = result["amount"] >= bounds[bounds > typical].min()
    below = result["amount"] <= bounds[bounds < typical].max()
    return result.assign(bound=(above | below).to_numpy())


def _fitted_lognormals(points: pd.DataFrame) -> pd.DataFrame:
    """Fit log(amount) = centre + spread * score to each piece by least squares, where score is the normal quantile.

    The result has the columns centre and spread (the mean and standard deviation of log dollars) and mass, and is
    indexed by community and part. Bounds are used only in a piece that has nothing else. A piece whose points give no
    positive slope takes the median spread of the others.
    """
    keys = ["community", "part"]
    exact = ~points["bound"]
    has_exact = exact.groupby([points[key] for key in keys]).transform("any")
    used = points[exact | ~has_exact]
    used = used.assign(score=ndtri(used["quantile"]), log=np.log(used["amount"]))
    centred_score = used["score"] - used.groupby(keys)["score"].transform("mean")
    used = used.assign(covariance=centred_score * used["log"], variance=centred_score**2)
    means = used.groupby(keys)[["score", "log", "covariance", "variance", "mass"]].mean()

    slope = means["covariance"] / means["variance"]
    spread = slope.where((means["variance"] > 0) & (slope > _LEAST_SPREAD))
    spread = spread.fillna(spread.median() if spread.notna().any() else _LEAST_SPREAD)
    return pd.DataFrame({"centre": means["log"] - spread * means["score"], "spread": spread, "mass": means["mass"]})
