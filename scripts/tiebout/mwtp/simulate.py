"""Simulate the amenity that buyers choose on a given price function."""

from collections.abc import Callable

import numpy as np

from tiebout.arrays import Array


def chosen_amenity(surplus: Callable[[Array], Array], count: int, low: float, high: float) -> Array:
    """Where each buyer's MWTP less the implicit price, which falls with the amenity, is zero."""
    lows, highs = np.full(count, float(low)), np.full(count, float(high))
    if (surplus(lows) < 0).any() or (surplus(highs) > 0).any():
        raise ValueError("Some buyer's choice lies outside the bracket.")
    for _ in range(45):
        middle = (lows + highs) / 2
        more = surplus(middle) > 0
        lows, highs = np.where(more, middle, lows), np.where(more, highs, middle)
    return (lows + highs) / 2
