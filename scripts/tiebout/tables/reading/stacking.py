"""Put several files' rows in one table."""

import os
from pathlib import Path

import pandas as pd

from tiebout.errors import InputError
from tiebout.tables.reading.layout import as_text
from tiebout.tables.reading.times import is_days_column
from tiebout.tables.settings import TableFile


def stacked(frames: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Put several files' tables one below another. Rows are then known by file and number, as in b.csv:12."""
    if len(frames) == 1:
        return next(iter(frames.values()))
    common = os.path.commonpath([Path(file).parent for file in frames])
    parts = [
        frame.set_axis(f"{os.path.relpath(file, common)}:" + frame.index.astype(str)) for file, frame in frames.items()
    ]
    table = pd.concat(parts)
    partial = [name for name in table if is_days_column(name) and not all(name in part for part in parts)]
    return table.drop(columns=partial)


def stacked_sales(frames: list[pd.DataFrame], sources: list[TableFile]) -> pd.DataFrame:
    """Sales that were each read with their own keys. A column that is text in any file is text in all."""
    texts = {name for frame in frames for name in frame.select_dtypes("str")}
    by_file = {}
    for frame, source in zip(frames, sources):
        file = source.paths()[0] + (f" ({source.sheet})" if source.sheet else "")
        if file in by_file:
            raise InputError(f"{file} is listed twice under sales. List it once.")
        numbers = frame.select_dtypes("number").columns.intersection(list(texts))
        by_file[file] = frame.assign(**{name: as_text(frame[name]).where(frame[name].notna()) for name in numbers})
    sales = stacked(by_file)
    sales.attrs = {"file": f"{sources[0].paths()[0]} and the files stacked below it"}
    for key in ("not_numbers", "mostly_numbers", "codes", "blank_inputs"):
        sales.attrs[key] = {name: item for frame in frames for name, item in frame.attrs.get(key, {}).items()}
    return sales
