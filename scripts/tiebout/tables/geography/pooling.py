"""Pool the parts' distributions. Each table here also has the columns part, community, share and part_households."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from tiebout.errors import InputError
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import FRACTION, NOT_NEGATIVE, POSITIVE, at, numbers, unique
from tiebout.tables.reading.codes import bounds_column

_HALVINGS = 50


def pooled(rows: pd.DataFrame, table: str, notes: list[str]) -> pd.DataFrame:
    """Brackets are summed, quantiles are pooled, and microdata are weighted by their part's share."""
    if "lower" in rows:
        result = _brackets(rows, notes)
    elif "quantile" in rows:
        column = "income" if table.endswith("incomes") else "rent" if "rent" in rows else "value"
        result = _quantiles(rows, column, notes)
    else:
        return weighted_by_share(rows)
    result.index = pd.Index(result["community"].to_numpy())
    result.attrs = {"file": f"{at(rows)} (pooled by community)"}
    return result


def weighted_by_share(rows: pd.DataFrame) -> pd.DataFrame:
    if (rows["share"] < 1).any():
        if "weight" in rows and (problems := list(numbers(rows, "weight", POSITIVE))):
            raise InputError(*problems)
        rows = rows.assign(weight=rows["share"] * rows.get("weight", 1.0))
    return rows.drop(columns=["share", "part_households"])


def _brackets(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    problems = [
        *numbers(rows, "lower"),
        *numbers(rows, "upper", blanks=True),
        *numbers(rows, "households", NOT_NEGATIVE),
    ]
    if problems := problems or list(unique(rows, "part", "community", "lower")):
        raise InputError(*problems)
    counts = rows["households"].astype(float)
    totals = counts.groupby([rows["part"].to_numpy(), rows["community"].to_numpy()]).transform("sum")
    if any(np.allclose(totals[totals > 0], whole, rtol=0.02) for whole in (1, 100)):
        notes.append(f"{at(rows)}: the brackets are shares, so each part counts by its households.")
        counts = (counts / totals).fillna(0) * rows["part_households"]
    rows = rows.assign(households=counts * rows["share"]).sort_values("part", kind="stable")
    summed = rows.groupby(["community", "lower", "upper"], dropna=False, as_index=False)[["households"]].sum()
    return summed.assign(rent=summed["lower"]) if "rent" in rows else summed


def _quantiles(rows: pd.DataFrame, column: str, notes: list[str]) -> pd.DataFrame:
    problems = [*numbers(rows, "quantile", FRACTION), *numbers(rows, column, POSITIVE, blanks=True)]
    problems += numbers(rows, "weight", NOT_NEGATIVE, blanks=True) if "weight" in rows else ()
    if problems := problems or list(unique(rows, "part", "community", "quantile")):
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
        result = _middle_part(points)
    else:
        result = _mixture(points)
    return result.rename(columns={"amount": column, "bound": bounds_column(column)})


def _middle_part(points: pd.DataFrame) -> pd.DataFrame:
    """A bound need only be on the right side of the median."""
    mass = points.groupby("community")["mass"]
    upper_half = points[mass.cumsum() >= mass.transform("sum") / 2]
    return upper_half.drop_duplicates("community")[["community", "quantile", "amount", "bound"]]


def _mixture(points: pd.DataFrame) -> pd.DataFrame:
    """Quantiles of a mixture of lognormals, one through each part's points. Those beyond a bound are bounds."""
    keys = ["community", "part"]
    exact = ~points["bound"]
    fitted = points[exact | ~exact.groupby([points[key] for key in keys]).transform("any")]
    fitted = fitted.assign(score=ndtri(fitted["quantile"]), log=np.log(fitted["amount"]))
    fitted["centred"] = fitted["score"] - fitted.groupby(keys)["score"].transform("mean")
    fitted = fitted.assign(cross=fitted["centred"] * fitted["log"], square=fitted["centred"] ** 2)
    parts = fitted.groupby(keys)[["score", "log", "cross", "square", "mass"]].mean()
    spread = (parts["cross"] / parts["square"]).where(lambda slope: (parts["square"] > 0) & (slope > 1e-9))
    spread = spread.fillna(spread.median() if spread.notna().any() else 1e-9)
    codes, names = pd.factorize(parts.index.get_level_values("community"))
    centre = (parts["log"] - spread * parts["score"]).to_numpy()
    result = pd.concat(
        pd.DataFrame({"community": names, "quantile": level}).assign(
            amount=np.exp(_mixture_quantile(level, codes, centre, spread.to_numpy(), parts["mass"].to_numpy()))
        )
        for level in np.unique(points["quantile"])
    )
    bounds, typical = points["amount"][points["bound"]], points["amount"][exact].median()
    above, below = (
        result["amount"] >= bounds[bounds > typical].min(),
        result["amount"] <= bounds[bounds < typical].max(),
    )
    return result.assign(bound=(above | below).to_numpy())


def _mixture_quantile(level: float, codes: Array, centre: Array, spread: Array, mass: Array) -> Array:
    """By bisection, for all communities at once."""
    own, total = centre + spread * ndtri(level), np.bincount(codes, mass)
    low, high = np.full(len(total), own.min()), np.full(len(total), own.max())
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        short = np.bincount(codes, mass * ndtr((middle[codes] - centre) / spread)) < level * total
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return (low + high) / 2
