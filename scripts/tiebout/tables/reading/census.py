"""The American Community Survey's wide tables of income (B19001) and house value (B25075), as downloaded."""

import re

import numpy as np
import pandas as pd

from tiebout.errors import InputError, listing
from tiebout.tables.columns import at, numbers

# Lower edges in thousands, from variable 002 on. Before 2015, B25075 ends at one million.
EDGES = {
    "B19001": [0, 10, 15, 20, 25, 30, 35, 40, 45, 50, 60, 75, 100, 125, 150, 200],
    "B25075": [
        0,
        10,
        15,
        20,
        25,
        30,
        35,
        40,
        50,
        60,
        70,
        80,
        90,
        100,
        125,
        150,
        175,
        200,
        250,
        300,
        400,
        500,
        750,
        1000,
        1500,
        2000,
    ],
}
TABLES = {"incomes": "B19001", "housing": "B25075"}
HEADERS = [
    "GEO_ID",
    "NAME",
    *(f"{table}_{number:03d}E" for table, edges in EDGES.items() for number in range(1, len(edges) + 2)),
]
_VARIABLE = re.compile(r"[A-Z]+\d{4,}[A-Z]?_(C\d+_)?\d+(E|M|EA|MA|PE|PM)")


def without_labels(frame: pd.DataFrame, file: str, notes: list[str]) -> pd.DataFrame:
    """Drop the second header row, once its brackets are seen to be the ones we assume, and the margins of error."""
    if any(str(name).startswith("Label (Grouping)") for name in frame):
        raise InputError(
            f"{file}: this is the Census table as shown on screen. Download the ZIP instead, and use its Data file."
        )
    variables = [name for name in frame if _VARIABLE.fullmatch(str(name))]
    if not variables or not str(frame[variables[0]].iloc[0]).startswith(("Estimate", "Margin of Error", "Annotation")):
        return frame
    for table, edges in EDGES.items():
        for number, edge in enumerate(edges[1:], 3):
            name = f"{table}_{number:03d}E"
            if name in frame and f"${1000 * edge:,} " not in (label := frame[name].iloc[0]):
                raise InputError(
                    f"{file}, row {frame.index[0]}: {name} is labelled '{label}', and should start at "
                    f"${1000 * edge:,}. Download it again."
                )
    notes.append(f"{file}: row {frame.index[0]} holds the Census's labels. Margins of error are not used.")
    return frame.iloc[1:].drop(columns=[name for name in variables if not name.endswith("E")])


def as_brackets(frame: pd.DataFrame, table: str, notes: list[str]) -> pd.DataFrame:
    """One row for each community and bracket, each keeping its row number in the file. Other tables pass unchanged."""
    code = TABLES.get(table)
    if code is None or f"{code}_002E" not in frame or "community" not in frame:
        return frame
    edges = EDGES[code]
    edges = edges[:-2] if code == "B25075" and not {"B25075_026E", "B25075_027E"} & set(frame) else edges
    columns = [f"{code}_{number:03d}E" for number in range(2, len(edges) + 2)]
    if problems := [problem for column in columns for problem in numbers(frame, column)]:
        raise InputError(*problems[:3])
    counts = frame[columns].to_numpy()
    if (
        (total := f"{code}_001E") in frame
        and not list(numbers(frame, total))
        and (off := frame[total] != counts.sum(axis=1)).any()
    ):
        raise InputError(
            f"{at(frame, off)}: the brackets do not add up to {total} in {listing(frame['community'][off])}. Download "
            "the table again."
        )
    long = frame[["community"]].iloc[np.repeat(np.arange(len(frame)), len(edges))]
    lower, upper = (1000.0 * np.tile(part, len(frame)) for part in (edges, [*edges[1:], np.nan]))
    notes.append(f"{at(frame)} is read as Census table {code}, with {len(edges)} brackets.")
    return long.assign(lower=lower, upper=upper, households=counts.ravel())
