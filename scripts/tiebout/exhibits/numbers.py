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
        text = "\N{INFINITY}" if value > 0 else "-\N{INFINITY}"
    elif size >= 1e10 or 0 < size < 1e-4:
        text = f"{value:.{max(digits - 2, 1)}e}"
    elif size >= 10 ** (digits - 1) or value == int(value):
        text = f"{value:,.0f}"
    else:
        text = f"{value:.{digits - 1 - math.floor(math.log10(size))}f}"
    return "\N{MINUS SIGN}" + text[1:] if text.startswith("-") else text


def to_places(value: float, places: int) -> str:
    text = f"{value:,.{max(places, 0)}f}"
    return text.replace("-", "\N{MINUS SIGN}" if float(text.replace(",", "")) else "")


def places_for(value: float, digits: int) -> int:
    """The decimal places that show so many significant `digits` of a value."""
    return digits - 1 - math.floor(math.log10(abs(value))) if value else digits - 1


def with_error(estimate: float, error: float) -> tuple[str, str]:
    """An estimate, and its standard error in parentheses, to the same place: the error's second or third digit."""
    if pd.isna(error) or not math.isfinite(estimate):
        return number(estimate), ""
    if not 1e-6 * abs(estimate) < error < 1e3 * abs(estimate) or not 1e-6 < error < 1e10:
        return number(estimate), f"({number(error, 2)})"
    places = min(max(places_for(estimate, 3), places_for(error, 2)), max(places_for(error, 3), places_for(estimate, 1)))
    return to_places(estimate, places), f"({to_places(error, places)})"


def errors_beneath(estimates: pd.DataFrame, errors: pd.DataFrame, label: str = "") -> pd.DataFrame:
    """A table of text, with a line for each row of `estimates` and a second line if it has any `errors`."""
    lines = []
    for (name, values), spreads in zip(estimates.iterrows(), errors.reindex_like(estimates).to_numpy(float)):
        above, below = zip(
            *(("", "") if pd.isna(value) else with_error(value, error) for value, error in zip(values, spreads))
        )
        lines += [[str(name), *above], ["", *below]][: 1 + any(below)]
    return pd.DataFrame(lines, columns=[label, *estimates.columns])


def alike(column: pd.Series) -> pd.Series:
    """A column as text. Fractions of like size all get the same decimal places."""
    if not pd.api.types.is_float_dtype(column):
        return column.map(number)
    sizes = column.abs()[lambda size: (size > 0) & (size < math.inf)]
    if sizes.empty or (sizes % 1 == 0).all() or sizes.max() > 200 * sizes.min() or not 1e-4 <= sizes.min() < 1e7:
        return column.map(number)
    places = max(places_for(sizes.median(), 3), places_for(sizes.min(), 1))
    return column.map(lambda value: to_places(value, places) if math.isfinite(value) else number(value))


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


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else number(value) if pd.isna(value) else f"{value:.3f}"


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
        {
            heading: frame[name].map(percent) if name in percents else alike(frame[name])
            for name, heading in columns.items()
        }
    )
