"""Read an input file. The frame's index is the row number that a spreadsheet would show."""

from pathlib import Path

import pandas as pd

from tiebout.data.settings import TableFile
from tiebout.errors import InputError

TEXT_COLUMNS = ("community", "group", "workplace", "occupation")


def read_table(source: TableFile, table: str, notes: list[str]) -> pd.DataFrame:
    path = Path(source.file)
    if not path.is_file():
        raise InputError(f"{path}: no such file. Paths are relative to the study file; correct data.{table}.")
    if path.suffix == ".parquet":
        frame = pd.read_parquet(path)
    else:
        text = [source.columns.get(name, name) for name in TEXT_COLUMNS]
        frame = pd.read_csv(path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[""])
    frame = frame.assign(**{ours: frame[theirs] for ours, theirs in source.columns.items()})
    frame.index = pd.RangeIndex(2, len(frame) + 2)
    frame.attrs["file"] = str(path)
    return frame
