"""What each input table must hold, taken by itself. Each function yields the problems of one kind of table."""

from collections.abc import Callable, Iterator

import pandas as pd

from tiebout.tables import limits
from tiebout.tables.columns import (
    FINITE,
    FRACTION,
    NOT_NEGATIVE,
    POSITIVE,
    YEAR,
    Rule,
    at,
    duplicate_problems,
    missing_problems,
    number_problems,
)
from tiebout.tables.locations.exposure import COORDINATES

TAX_RATE = Rule(
    lambda x: (x >= 0) & (x < 0.2),
    "a fraction of house value, such as 0.015 (divide a percentage by 100, and a rate per $1,000 by 1,000)",
)


def has_numbers(frame: pd.DataFrame | None, *columns: str) -> bool:
    return frame is not None and all(name in frame and pd.api.types.is_numeric_dtype(frame[name]) for name in columns)


def _if_present(frame: pd.DataFrame, column: str) -> list[str]:
    return [column] if column in frame else []


def _communities(frame: pd.DataFrame) -> Iterator[str]:
    yield from missing_problems(frame, "community", *_if_present(frame, "group"))
    if len(frame) > limits.COMMUNITIES:
        yield (
            f"{at(frame)}: {len(frame):,} communities are over the limit of {limits.COMMUNITIES:,}. Merge some, or "
            "filter with where."
        )
    yield from duplicate_problems(frame, "community")
    yield from number_problems(frame, "households", POSITIVE)
    for column, rule in {"price": POSITIVE, "tax_rate": TAX_RATE}.items():
        if column in frame:
            yield from number_problems(frame, column, rule)


def _brackets(frame: pd.DataFrame) -> Iterator[str]:
    """Each community's brackets must have households, and follow each other with no gap or overlap."""
    problems = [
        *number_problems(frame, "lower", NOT_NEGATIVE),
        *number_problems(
            frame, "upper", Rule(lambda x: x > 0, "above zero, or empty if the bracket is open"), blanks=True
        ),
        *number_problems(frame, "households", NOT_NEGATIVE),
    ]
    yield from problems
    if problems:
        return
    frame = frame.sort_values(["community", "lower"])
    upper = frame["upper"].fillna(float("inf"))
    gap = frame["lower"] - upper.groupby(frame["community"]).shift()
    empty = upper <= frame["lower"]
    if empty.any():
        yield f"{at(frame, empty)}: 'upper' must exceed 'lower'. Leave it empty for an open top bracket."
    if (gap < 0).any():
        yield f"{at(frame, gap < 0)}: the bracket overlaps the one below it. Each must start where the last one ends."
    # Census brackets are printed as 10,000 to 14,999.
    if (gap > 1).any():
        name, lower = frame.loc[gap > 1, ["community", "lower"]].iloc[0]
        yield (
            f"{at(frame, gap > 1)}: a bracket is missing in '{name}', from {lower - gap[gap > 1].iloc[0]:,.0f} to "
            f"{lower:,.0f}. Add it, with 0 households if it is empty."
        )
    nobody = frame.groupby("community")["households"].transform("sum") == 0
    if nobody.any():
        yield f"{at(frame, nobody)}: '{frame['community'][nobody].iloc[0]}' has zero households. Remove the community."


def _quantiles(frame: pd.DataFrame, column: str) -> Iterator[str]:
    """Within each community, `column` must be positive and must not fall as the quantile rises."""
    problems = [*number_problems(frame, "quantile", FRACTION), *number_problems(frame, column, POSITIVE)]
    yield from problems
    if problems:
        return
    yield from duplicate_problems(frame, "community", "quantile")
    frame = frame.sort_values(["community", "quantile"])
    falls = frame.groupby("community")[column].diff() < 0
    if falls.any():
        yield (
            f"{at(frame, falls)}: quantiles are out of order in '{frame['community'][falls].iloc[0]}': "
            f"'{column}' falls as 'quantile' rises. Correct the row."
        )


def _incomes(frame: pd.DataFrame) -> Iterator[str]:
    problems = list(missing_problems(frame, "community"))
    if problems:
        yield from problems
    elif "lower" in frame or "upper" in frame:
        yield from _brackets(frame)
    elif "quantile" in frame:
        yield from _quantiles(frame, "income")
    elif "income" in frame:
        yield from number_problems(frame, "income", FINITE)
        if "weight" in frame:
            yield from number_problems(frame, "weight", POSITIVE)
    else:
        yield (
            f"{at(frame)}: besides community, an incomes table needs the columns (lower, upper, households), "
            "(quantile, income) or (income). Rename them, or map them with columns. If it has a column for each "
            "bracket, give their edges, as in brackets: {inc_low: [0, 25000], inc_top: [25000, null]}."
        )


def _housing(frame: pd.DataFrame) -> Iterator[str]:
    problems = list(missing_problems(frame, "community"))
    if problems:
        yield from problems
    elif "lower" in frame:
        yield from _brackets(frame)
    elif ("rent" in frame) == ("value" in frame):
        yield f"{at(frame)}: a housing table needs exactly one of the columns rent (annual) and value, or brackets."
    else:
        yield from _quantiles(frame, "rent" if "rent" in frame else "value")


def _sales(frame: pd.DataFrame) -> Iterator[str]:
    yield from number_problems(frame, "price", POSITIVE)
    if "weight" in frame:
        yield from number_problems(frame, "weight", POSITIVE)


def _dwellings(frame: pd.DataFrame) -> Iterator[str]:
    rules = {"households": NOT_NEGATIVE, "value": POSITIVE, "owners": NOT_NEGATIVE} | COORDINATES
    for column in frame.columns.intersection(list(rules)):
        yield from number_problems(frame, column, rules[column], blanks=column not in ("households", "owners"))
    if (
        has_numbers(frame, "owners", "households")
        and (more := frame["owners"] > frame["households"].clip(lower=1)).any()
    ):
        yield f"{at(frame, more)}: there are more owners than households. Correct them."


def _index(frame: pd.DataFrame) -> Iterator[str]:
    yield from (*number_problems(frame, "year", YEAR), *number_problems(frame, "index", POSITIVE))
    yield from duplicate_problems(frame, "year")


def _sites(frame: pd.DataFrame) -> Iterator[str]:
    yield from missing_problems(frame, "site")
    yield from missing_problems(frame, *([] if "end" in frame else ["start"]), blanks=True)


def _housing_stock(frame: pd.DataFrame) -> Iterator[str]:
    yield from missing_problems(frame, "community", "characteristic")
    yield from (*number_problems(frame, "lower"), *number_problems(frame, "households", NOT_NEGATIVE))
    yield from duplicate_problems(frame, "community", "characteristic", "lower")


def _monitors(frame: pd.DataFrame) -> Iterator[str]:
    for column, rule in COORDINATES.items():
        yield from number_problems(frame, column, rule)
    if "year" in frame:
        yield from number_problems(frame, "year", YEAR)


def _households(frame: pd.DataFrame) -> Iterator[str]:
    problems = [*missing_problems(frame, "community", "occupation"), *number_problems(frame, "income", NOT_NEGATIVE)]
    yield from (*problems, *number_problems(frame, "households", NOT_NEGATIVE))
    if "wage" in frame:
        yield from number_problems(frame, "wage", POSITIVE, blanks=True)
    yield from duplicate_problems(frame, "community", *_if_present(frame, "workplace"), "occupation", "income")
    if problems:
        return
    no_income = (frame["income"] == 0) & pd.isna(frame.get("workplace"))
    if no_income.any():
        yield (
            f"{at(frame, no_income)}: a household with no workplace needs an income above zero. Use its bin's midpoint."
        )


def _wages(frame: pd.DataFrame) -> Iterator[str]:
    yield from (*missing_problems(frame, "workplace", "occupation"), *number_problems(frame, "wage", POSITIVE))
    yield from duplicate_problems(frame, "workplace", "occupation")


def _commutes(frame: pd.DataFrame) -> Iterator[str]:
    key = ["community", "workplace", *_if_present(frame, "occupation")]
    yield from (
        *missing_problems(frame, *key),
        *number_problems(frame, "commute", NOT_NEGATIVE),
        *duplicate_problems(frame, *key),
    )


RULES: dict[str, Callable[[pd.DataFrame], Iterator[str]]] = {
    "communities": _communities,
    "incomes": _incomes,
    "nonwage_incomes": _incomes,
    "housing": _housing,
    "sales": _sales,
    "housing_stock": _housing_stock,
    "monitors": _monitors,
    "households": _households,
    "wages": _wages,
    "commutes": _commutes,
    "incomes_by_type": lambda frame: iter(()),
    "sites": _sites,
    "dwellings": _dwellings,
    "index": _index,
    "around": lambda frame: iter(()),
    "placements": lambda frame: iter(()),
    "shapes": lambda frame: iter(()),
}
