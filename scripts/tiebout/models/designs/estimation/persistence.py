"""Whether the changes behind a slope last. A price is a present value, so a change that fades moves it little."""

from contextlib import suppress

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.settings import UserCost
from tiebout.inference.covariances import Robust
from tiebout.inference.estimates import Slope
from tiebout.inference.regression import regress
from tiebout.models.designs.estimation.changes import Changes
from tiebout.numerics.arrays import Array

FADING = 0.95  # a change fades if less than this share of it, and surely less than all, is left after a year
FEWEST_PLACES = 10


def discount(cost: UserCost) -> float:
    return 1 / (1 + cost.before_property_tax + (1 - cost.income_tax) * cost.property_tax)


def share_capitalised(years: float | None, cost: UserCost) -> float:
    """How far a change that lasts so many years moves prices, as a share of how far a lasting one would."""
    return 1 - discount(cost) ** years if years else 1.0


def share_if_fading(persistence: float, cost: UserCost) -> float:
    """The same, if that share of the change is left after each year."""
    return (1 - discount(cost)) / (1 - discount(cost) * persistence)


def persistence(changes: Changes, years: Array) -> Slope | None:
    """The share of a change in a place's amenity that is left a year later. None without three years in a row.

    With an instrument, it is that of the changes which the instrument makes. Otherwise it is Han and Phillips's (2010)
    estimate, which a short panel does not bias, and which holds for changes that last.
    """
    moved = changes.sample.amenity if changes.instruments is None else changes.instruments[:, 0]
    means = pd.DataFrame({"x": changes.sample.amenity, "z": moved}).groupby([changes.level, years]).mean()
    place, year = (means.index.get_level_values(level) for level in (0, 1))
    x, z = means.to_numpy().T
    (x1, z1), (x2, _) = (means.reindex(pd.MultiIndex.from_arrays([place, year - lag])).to_numpy().T for lag in (1, 2))
    rows = np.isfinite(x1 + x2)
    if place[rows].nunique() < FEWEST_PLACES:
        return None
    with suppress(ModelError):
        if changes.instruments is None:
            places, dates = (pd.factorize(codes[rows])[0] for codes in (place, year))
            return regress((2 * x - x1 - x2)[rows], (x1 - x2)[rows], absorb=[dates], errors=Robust(places)).slope()
        rows = np.isfinite(x1)
        places, dates = (pd.factorize(codes[rows])[0] for codes in (place, year))
        return regress(
            x[rows],
            x1[rows],
            controls=z[rows, None],
            absorb=[places, dates],
            instruments=z1[rows],
            errors=Robust(places),
        ).slope()
    return None


def fades(found: Slope | None) -> bool:
    return found is not None and found.value < FADING and found.upper < 1
