"""Brackets that come as a column each, or as labels, become the columns lower, upper and households."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import InputError
from tiebout.tables.columns import at, missing_problems, number_problems
from tiebout.warnings import Notes

_AMOUNT = r"([0-9][0-9,. ]*[0-9]|[0-9])\s*([km]\b)?"
_BELOW = re.compile(r"^(less than|under|below|up to|<)|or (less|under|below)$")
_ABOVE = re.compile(
    r"^(more than|over|above|at least|>)|(or more|or over|or above|and over|and above|and up|\+|inf[)\]]?)$"
)
_MULTIPLES = {"": 1, "k": 1e3, "m": 1e6}


class Edges(NamedTuple):
    """The ends of a bracket, in the units of its label. An open top bracket has no `upper`."""

    lower: float
    upper: float | None


def as_rows(
    frame: pd.DataFrame, edges: Mapping[str, tuple[float, float | None]], types: Collection[str] = ()
) -> pd.DataFrame:
    """Turn a column for each bracket into a row for each community and bracket.

    `edges` gives each column's lower and upper edge. The result has the columns community, lower, upper and
    households, and any of `types` that the frame has. Each row keeps its row number in the file.
    """
    problems = list(missing_problems(frame, "community"))
    for column in edges:
        problems += number_problems(frame, column)
    if problems:
        raise InputError(*problems)
    rows = frame[["community", *(name for name in frame if name in types)]].iloc[
        np.repeat(np.arange(len(frame)), len(edges))
    ]
    edge_pairs = np.array(list(edges.values()), dtype=float)
    lower, upper = np.tile(edge_pairs, (len(frame), 1)).T
    return rows.assign(lower=lower, upper=upper, households=frame[list(edges)].to_numpy().ravel())


def _amount(digits: str, multiple: str) -> float:
    """The value of digits such as '25,000' or '2.5', times their `multiple` (k, m or nothing)."""
    grouped = re.fullmatch(r"[0-9]{1,3}([,. ][0-9]{3})+", digits)
    return float(re.sub("[,. ]" if grouped else "[, ]", "", digits)) * _MULTIPLES[multiple]


def edges_of(label: str) -> Edges | None:
    """Read a label such as '$25,000 under $50,000' or '200k+'. It gives None if it is not a bracket."""
    text = label.casefold().replace("\u2264", "<").replace("\u2265", ">").strip()
    if re.fullmatch(r"[\[(].*[)\]]", text):  # R's cut(), whose comma parts the ends
        text = re.sub(r"[0-9.]+e\+[0-9]+", lambda number: f"{float(number[0]):.0f}", text).replace(",", " to ")
    try:
        found = re.findall(_AMOUNT, text)
        amounts = [_amount(*amount) for amount in found]
    except ValueError:
        return None
    if len(amounts) == 2:
        lower, upper = amounts
        lower_multiple, upper_multiple = (multiple for _, multiple in found)
        if not lower_multiple and lower * _MULTIPLES[upper_multiple] < upper:
            lower *= _MULTIPLES[upper_multiple]  # in 25-50k the multiple belongs to both ends
        return Edges(lower, upper)
    if len(amounts) == 1 and _BELOW.search(text):
        return Edges(0, amounts[0])
    if len(amounts) == 1 and _ABOVE.search(text):
        return Edges(amounts[0], None)
    return None


def with_labels_read(frame: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Set the columns lower and upper from the brackets' labels, in the column bracket or in lower itself."""
    name = "lower" if "lower" in frame else "bracket"
    if name not in frame or pd.api.types.is_numeric_dtype(frame[name]):
        return frame
    edges = {label: edges_of(label) for label in frame[name].dropna().unique()}
    if name == "lower" and not any(edges.values()):
        return frame  # mistyped numbers, which have their own message
    unread = [label for label, found in edges.items() if found is None]
    if unread:
        raise InputError(
            f"{at(frame, frame[name].isin(unread))}: '{unread[0]}' is not a bracket such as '$25,000 under $50,000' or "
            f"'$200,000 or more'. Correct it, or leave it out with where: {{{name}: {{exclude: ['{unread[0]}']}}}}."
        )
    notes.append(f"{at(frame)}: the brackets' edges are read from their labels.")
    lower = {label: found.lower for label, found in edges.items() if found}
    upper = {label: found.upper for label, found in edges.items() if found}
    return frame.assign(lower=frame[name].map(lower).astype(float), upper=frame[name].map(upper).astype(float))
