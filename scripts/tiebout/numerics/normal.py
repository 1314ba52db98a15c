"""What several parts of the library need of the normal distribution."""

import numpy as np
from scipy.special import erfcx

from tiebout.numerics.arrays import Array

Z_95 = 1.959964  # standard errors on each side of a 95% interval


def normal_hazard(x: Array) -> Array:
    """The density over the upper tail, which is the inverse Mills ratio."""
    return np.sqrt(2 / np.pi) / erfcx(np.maximum(x, -30) / np.sqrt(2))
