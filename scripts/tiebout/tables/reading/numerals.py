"""Read a column of text as numbers, in either convention for the decimal mark."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array, blocks

MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing", ".", "..", "-", "--", "\u2013", "\u2014"}
MISSING |= {"(x)", "n", "**", "***", "*****"}  # the Census Bureau's symbols

_DECORATION = re.compile(r"(?i)US\$|R\$|USD|EUR|GBP|CHF|[$€£¥₹]")
_AMBIGUOUS = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"


def _grammar(decimal: str, thousands: str) -> re.Pattern:
    point, groups = re.escape(decimal), f"[{thousands} '\u2019]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{groups}[0-9]{{2,3}})*{groups}[0-9]{{3}})"
    return re.compile(rf"[-+]?(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]+)?|(?i:inf)")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


@dataclass
class Reading:
    """A column's distinct texts, read under each decimal mark. NaN is a missing value or a failure."""

    texts: pd.Index
    values: dict[str, Array]
    missing: Array
    percent: Array
    bounded: Array  # as in '250,000+'

    def failures(self, mark: str) -> Array:
        return np.isnan(self.values[mark]) & ~self.missing

    @property
    def marks(self) -> list[str]:
        """The decimal marks under which every cell is a number."""
        return [mark for mark in self.values if not self.failures(mark).any()]

    @property
    def differs(self) -> Array:
        return (self.values["."] != self.values[","]) & ~self.missing


def plain_integers(column: pd.Series) -> Array | None:
    """The values, if every cell is a whole number written in just the usual way. Most of a large file is."""
    import pyarrow as pa
    from pyarrow import compute

    if column.dtype != "str" or column.empty:
        return None
    texts, result = pa.array(column), np.empty(len(column))
    for rows in blocks(len(column), 2**16):
        cells = texts[rows]
        try:
            cells[:100].cast(pa.int64())  # a cast is slow to fail
            numbers = cells.cast(pa.int64())
        except pa.ArrowInvalid:
            return None
        values = np.asarray(numbers)
        if numbers.null_count or values.min() < 0 or (greatest := values.max()) >= 1e11:
            return None
        # Arrow also reads 007 and 0x1F, but those are longer than their values.
        digits = len(values) + sum(np.count_nonzero(values >= 10**power) for power in range(1, len(str(greatest))))
        if compute.sum(compute.binary_length(cells)).as_py() != digits:
            return None
        result[rows] = values
    return result


def read_numbers(texts: pd.Index) -> Reading:
    cells = texts.to_series()
    missing = cells.str.lower().isin(MISSING).to_numpy()
    # Most cells of a large file are plain, and need no Python.
    plain = cells.str.fullmatch(r"-?[0-9]+(\.[0-9]+)?").to_numpy() & ~cells.str.fullmatch(_AMBIGUOUS).to_numpy()
    dot = np.full(len(cells), np.nan)
    dot[plain] = cells[plain].astype("float64[pyarrow]").to_numpy(float)
    reading = Reading(
        texts,
        {".": dot, ",": np.where(cells.str.contains(".", regex=False), np.nan, dot)},
        missing,
        *np.zeros((2, len(cells)), bool),
    )
    rest = np.flatnonzero(~plain & ~missing & cells.str.contains(r"[0-9]|^(?i:inf)$").to_numpy())
    for position, text in zip(rest, texts[rest]):
        text = _DECORATION.sub("", re.sub(r"\s+", " ", text.replace("\u2212", "-"))).strip()
        if text.endswith(("+", "-")):
            reading.bounded[position], text = True, text[:-1]
        reading.percent[position], text = text.endswith("%"), text.removesuffix("%").strip()
        text = re.sub(r"^([-+]) ", r"\1", re.sub(r"^\( ?(.*?) ?\)$", r"-\1", text))
        for mark, grammar in _GRAMMARS.items():
            if grammar.fullmatch(text):
                digits = re.sub(f"[^0-9eEinfINF+{mark}-]", "", text).replace(",", ".")
                # Moving the point in the text gives 1.5% exactly the value of 0.015.
                exact = reading.percent[position] and digits[-1].isdigit() and "e" not in digits.lower()
                reading.values[mark][position] = (
                    float(digits + "e-2") if exact else float(digits) / (1 + 99 * reading.percent[position])
                )
    return reading
