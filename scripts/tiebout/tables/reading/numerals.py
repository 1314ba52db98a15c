"""Read a column of text as numbers, in either convention for the decimal mark."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array, blocks

MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing", ".", "..", "-", "--", "\u2013", "\u2014"}
MISSING |= {"(x)", "n", "**", "***", "*****"}  # the Census Bureau's symbols

_CURRENCY = re.compile(r"(?i)US\$|R\$|USD|EUR|GBP|CHF|[$€£¥₹]")
_AMBIGUOUS = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"  # as 1.234 and 1,234 are


def _grammar(decimal: str, thousands: str) -> re.Pattern:
    """The pattern of a number with these marks. Spaces and apostrophes may group digits too."""
    point = re.escape(decimal)
    groups = f"[{thousands} '\u2019]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{groups}[0-9]{{2,3}})*{groups}[0-9]{{3}})"
    return re.compile(rf"[-+]?(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][-+]?[0-9]+)?|(?i:inf)")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


@dataclass
class Reading:
    """A column's distinct texts, read under each decimal mark.

    Every array has an entry for each text. `values` is keyed by the mark, and has NaN for a missing value or a failure.
    `missing`, `percent` and `bounded` mark texts such as 'n/a', '25%' and '250,000+'.
    """

    texts: pd.Index
    values: dict[str, Array]
    missing: Array
    percent: Array
    bounded: Array

    def failures(self, mark: str) -> Array:
        """Which texts are neither missing nor a number with this decimal mark."""
        return np.isnan(self.values[mark]) & ~self.missing

    @property
    def marks(self) -> list[str]:
        """The decimal marks under which every cell is a number."""
        return [mark for mark in self.values if not self.failures(mark).any()]

    @property
    def differs(self) -> Array:
        """Which texts have a value that depends on the decimal mark."""
        return (self.values["."] != self.values[","]) & ~self.missing


def plain_integers(column: pd.Series) -> Array | None:
    """The values, if every cell is a whole number written in just the usual way. Most of a large file is."""
    import pyarrow as pa
    from pyarrow import compute

    if column.dtype != "str" or column.empty:
        return None
    texts = pa.array(column)
    result = np.empty(len(column))
    for rows in blocks(len(column), 2**16):
        cells = texts[rows]
        try:
            cells[:100].cast(pa.int64())  # a cast is slow to fail
            numbers = cells.cast(pa.int64())
        except pa.ArrowInvalid:
            return None
        values = np.asarray(numbers)
        greatest = values.max()
        if numbers.null_count or values.min() < 0 or greatest >= 1e11:
            return None
        # Arrow also reads 007 and 0x1F, but those are longer than their values.
        digits = len(values) + sum(np.count_nonzero(values >= 10**power) for power in range(1, len(str(greatest))))
        if compute.sum(compute.binary_length(cells)).as_py() != digits:
            return None
        result[rows] = values
    return result


def read_numbers(texts: pd.Index) -> Reading:
    """Read a column's distinct texts both with a decimal point and with a decimal comma."""
    cells = texts.to_series()
    missing = cells.str.lower().isin(MISSING).to_numpy()
    # Most cells of a large file are plain, and need no Python.
    plain = cells.str.fullmatch(r"-?[0-9]+(\.[0-9]+)?").to_numpy() & ~cells.str.fullmatch(_AMBIGUOUS).to_numpy()
    with_point = np.full(len(cells), np.nan)
    with_point[plain] = cells[plain].astype("float64[pyarrow]").to_numpy(float)
    with_comma = np.where(cells.str.contains(".", regex=False), np.nan, with_point)
    values = {".": with_point, ",": with_comma}

    percent, bounded = np.zeros((2, len(cells)), bool)
    rest = np.flatnonzero(~plain & ~missing & cells.str.contains(r"[0-9]|^(?i:inf)$").to_numpy())
    for position, text in zip(rest, texts[rest]):
        numeral, percent[position], bounded[position] = _undecorated(text)
        for mark, grammar in _GRAMMARS.items():
            if grammar.fullmatch(numeral):
                values[mark][position] = _value(numeral, mark, percent[position])
    return Reading(texts, values, missing, percent, bounded)


def has_currency(text: str) -> bool:
    return bool(_CURRENCY.search(text))


def _undecorated(text: str) -> tuple[str, bool, bool]:
    """A cell's bare numeral, whether it had a percent sign, and whether it ended in the + or - of a bound."""
    text = re.sub(r"\s+", " ", text.replace("\u2212", "-"))
    text = _CURRENCY.sub("", text).strip()
    is_bound = text.endswith(("+", "-"))
    if is_bound:
        text = text[:-1]
    is_percent = text.endswith("%")
    text = text.removesuffix("%").strip()
    text = re.sub(r"^\( ?(.*?) ?\)$", r"-\1", text)  # accountants write -5 as (5)
    return re.sub(r"^([-+]) ", r"\1", text), is_percent, is_bound


def _value(numeral: str, mark: str, is_percent: bool) -> float:
    """The number that a numeral stands for, if `mark` is the decimal mark."""
    digits = re.sub(f"[^0-9eEinfINF+{mark}-]", "", numeral).replace(",", ".")
    if not is_percent:
        return float(digits)
    if digits[-1].isdigit() and "e" not in digits.lower():
        return float(digits + "e-2")  # moving the point in the text gives 1.5% exactly the value of 0.015
    return float(digits) / 100
