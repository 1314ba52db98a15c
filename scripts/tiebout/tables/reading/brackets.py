"""Brackets that come as a column each, or as labels, become the columns lower, upper and households."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiebout.errors import InputError
from tiebout.tables.columns import at, numbers, present

_AMOUNT = r"([0-9][0-9,. ]*[0-9]|[0-9])\s*([km]\b)?"
_BELOW = re.compile(r"^(less than|under|below|up to|<)|or (less|under|below)$")
_ABOVE = re.compile(
    r"^(more than|over|above|at least|>)|(or more|or over|or above|and over|and above|and up|\+|inf[)\]]?)$"
)
_MULTIPLES = {"": 1, "k": 1e3, "m": 1e6}


class Edges(NamedTuple):
    lower: float
    upper: float | None


def as_rows(frame: pd.DataFrame, edges: Mapping[str, tuple[float, float | None]]) -> pd.DataFrame:
    """One row for each community and bracket, each keeping its row number in the file."""
    problems = [*present(frame, "community"), *(problem for column in edges for problem in numbers(frame, column))]
    if problems:
        raise InputError(*problems)
    rows = frame[["community"]].iloc[np.repeat(np.arange(len(frame)), len(edges))]
    lower, upper = np.tile(np.array(list(edges.values()), dtype=float), (len(frame), 1)).T
    return rows.assign(lower=lower, upper=upper, households=frame[list(edges)].to_numpy().ravel())


def _amount(digits: str, multiple: str) -> float:
    grouped = re.fullmatch(r"[0-9]{1,3}([,. ][0-9]{3})+", digits)
    return float(re.sub("[,. ]" if grouped else "[, ]", "", digits)) * _MULTIPLES[multiple]


def edges_of(label: str) -> Edges | None:
    text = label.casefold().replace("\u2264", "<").replace("\u2265", ">").strip()
    if re.fullmatch(r"[\[(].*[)\]]", text):  # R's cut(), whose comma parts the ends
        text = re.sub(r"[0-9.]+e\+[0-9]+", lambda number: f"{float(number[0]):.0f}", text).replace(",", " to ")
    try:
        found = re.findall(_AMOUNT, text)
        amounts = [_amount(*amount) for amount in found]
    except ValueError:
        return None
    if len(amounts) == 2:
        # In 25-50k the multiple belongs to both ends.
        shared = _MULTIPLES[found[1][1]] if not found[0][1] and amounts[0] * _MULTIPLES[found[1][1]] < amounts[1] else 1
        return Edges(amounts[0] * shared, amounts[1])
    if len(amounts) == 1 and _BELOW.search(text):
        return Edges(0, amounts[0])
    return Edges(amounts[0], None) if len(amounts) == 1 and _ABOVE.search(text) else None


def with_labels_read(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The labels are in the column bracket, or in lower itself."""
    name = "lower" if "lower" in frame else "bracket"
    if name not in frame or pd.api.types.is_numeric_dtype(frame[name]):
        return frame
    edges = {label: edges_of(label) for label in frame[name].dropna().unique()}
    if name == "lower" and not any(edges.values()):
        return frame  # mistyped numbers, which have their own message
    if unread := [label for label, found in edges.items() if found is None]:
        raise InputError(
            f"{at(frame, frame[name].isin(unread))}: '{unread[0]}' is not a bracket such as '$25,000 under $50,000' or "
            f"'$200,000 or more'. Correct it, or leave it out with where: {{{name}: {{exclude: ['{unread[0]}']}}}}."
        )
    notes.append(f"{at(frame)}: the brackets' edges are read from their labels.")
    lower, upper = ({label: found[end] for label, found in edges.items() if found} for end in (0, 1))
    return frame.assign(lower=frame[name].map(lower).astype(float), upper=frame[name].map(upper).astype(float))
