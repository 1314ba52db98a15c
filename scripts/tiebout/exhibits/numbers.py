"""How numbers are shown."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd


def number(value: Any, digits: int = 3) -> str:
    """Three significant digits, whole numbers in full, and a dash for a value that does not exist."""
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return "\N{EN DASH}"
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    size = abs(value)
    if math.isinf(size):
        text = "infinite" if value > 0 else "-infinite"
    elif size >= 1e10 or 0 < size < 1e-4:
        text = f"{value:.{max(digits - 2, 1)}e}"
    elif size >= 10 ** (digits - 1) or value == int(value):
        text = f"{value:,.0f}"
    else:
        text = f"{value:.{digits - 1 - math.floor(math.log10(size))}f}"
    return "\N{MINUS SIGN}" + text[1:] if text.startswith("-") else text


def money(amount: float, currency: str) -> str:
    """An amount as text, as in '$1.25 million'. A sign such as $ goes before the number, and a word after it."""
    size = abs(amount)
    text = number(float(size))
    for scale, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if scale <= size < math.inf:
            text = f"{size / scale:.3g} {word}" if size / scale < 999.5 else f"{number(size / scale)} {word}"
            break
    sign = "\N{MINUS SIGN}" if amount < 0 else ""
    return f"{sign}{text} {currency}" if currency[-1:].isalpha() else f"{sign}{currency}{text}"


def rounded(amount: float, half_width: float) -> float:
    """An amount with only the digits that matter, if it is known to within `half_width`. An exact one keeps three."""
    half_width = max(half_width, abs(amount) / 200)
    if not 0 < half_width < math.inf or math.isnan(amount):
        return amount
    return round(float(amount), -math.floor(math.log10(half_width / 4))) + 0.0


def percent(value: float) -> str:
    """A share as a percentage with one decimal, or a dash if it is missing."""
    if pd.isna(value):
        return number(value)
    return f"{100 * value:.1f}%".replace("-0.0%", "0.0%").replace("-", "\N{MINUS SIGN}")


def labelled(frame: pd.DataFrame, headings: Mapping[str, str], percents: Iterable[str] = ()) -> pd.DataFrame:
    """Format as text the columns of `frame` that `headings` names. Those in `percents` become percentages."""
    percents = set(percents)
    columns = {name: heading for name, heading in headings.items() if name in frame}
    return pd.DataFrame(
        {heading: frame[name].map(percent if name in percents else number) for name, heading in columns.items()}
    )
