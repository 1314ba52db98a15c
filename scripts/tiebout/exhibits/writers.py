"""Write a table as CSV. Users' text stays text."""

import re
from pathlib import Path

import pandas as pd

from tiebout.engine.files import atomic


def write_csv(frame: pd.DataFrame, path: str | Path, *, simulated: bool | None = None) -> None:
    """Write a table with no index. If it is `simulated`, a last column says so.

    A leading apostrophe stops a spreadsheet from running text that begins like a formula.
    """

    def inert(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and re.match(r"[=+\-@\t\r]", value) else value

    frame = frame.assign(data="simulated") if simulated else frame.copy()
    may_hold_text = [not pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]
    for column in frame.columns[may_hold_text]:
        frame[column] = frame[column].map(inert)
    with atomic(path) as draft:
        frame.rename(columns=inert).to_csv(draft, index=False, encoding="utf-8", lineterminator="\n")
