"""Kuminoff's worked example (section 2.1): four communities, two goods, and an income of 50,000."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from tiebout.models.horizontal.regions.region import Region
from tiebout.models.horizontal.results import Landscape, WorkedExample
from tiebout.preferences import Preferences

INCOME = 50_000.0
EXAMPLE = Landscape(
    Preferences(rho=-0.01, nu=0.75, eta=-0.963, beta=2.0),
    goods=np.array([[1.25, 1.25], [1.85, 1.65], [1.66, 1.86], [2.0, 2.0]]),
    prices=np.array([1.0, 1.25, 1.26, 1.5]),
    caps=np.full(2, 1e9),
)
ROUNDING, INFERRED = 0.005, 0.01  # tolerances: half the last printed digit, and more where an input is inferred


def alpha_range(community: int, air: float) -> tuple[float, float]:
    """The interval of alpha that chooses a community, numbered from 1, when the weight on air is `air`."""
    return Region(EXAMPLE, community - 1, INCOME).alpha_range(np.array([air, 1 - air, 0.0, 0.0]))


def _air_range(community: int, alpha: float) -> tuple[float, float]:
    """The interval of weights on air that chooses a community at this alpha."""

    def slack(air: float) -> float:
        low, high = alpha_range(community, air)
        return min(alpha - low, high - alpha)

    inside = max(np.linspace(0, 1, 101), key=slack)
    low, high = (end if slack(end) >= 0 else brentq(slack, inside, end) for end in (0.0, 1.0))
    return low, high


def run(published: list[Path]) -> WorkedExample:
    """Compute the numbers that the paper prints, the borders between the regions, and draws from community 3's."""
    rows = [(f"alpha between communities {j} and {j + 1}", alpha_range(j, 0.48)[1], ROUNDING) for j in (1, 2, 3)]
    ends = ("least", "greatest")
    # The paper does not state the weight of 0.3. It is inferred from the interval that it prints.
    rows += [(f"{end} alpha in community 3", alpha, INFERRED) for end, alpha in zip(ends, alpha_range(3, 0.3))]
    rows += [(f"{end} air weight in community 3", air, ROUNDING) for end, air in zip(ends, _air_range(3, 2.3))]
    borders = [(j, air, *alpha_range(j, air)) for j in range(1, 5) for air in np.linspace(0, 1, 201)]
    region = Region(EXAMPLE, 2, INCOME)
    chains = region.sample(400, 0)
    assert chains is not None
    draws = region.parameters(chains).reshape(400, -1)
    return WorkedExample(
        numbers=pd.DataFrame(rows, columns=["quantity", "value", "value_tolerance"]),
        borders=pd.DataFrame(borders, columns=["community", "air", "low", "high"]),
        draws=pd.DataFrame({"air": draws[:, 0], "alpha": np.exp(draws[:, -1])}),
    )
