"""Other unobserved goods that explain the same prices, each under a stated correlation with the observed goods.

Let ln p = x'b + e be the regression of log price on the goods. For any positive slopes c, xi = ln p - x'c puts every
community on one frontier: a household that weighs the goods as (c, 1) has g = ln p, so each community is someone's
choice, with no bandwidth to widen. At c = b, xi is uncorrelated with the goods, which is Kuminoff's assumption. If
instead its multiple correlation with them can be as large as r, the slope of good n lies within

    b[n] +- r / sqrt(1 - r^2) sd(e) sqrt(inverse(cov x)[n, n])
"""

from dataclasses import replace

import numpy as np

from tiebout.models.horizontal.results import Landscape
from tiebout.numerics.arrays import Array

INDEPENDENT = "independent of the goods"


def alternative_xi(prices: Array, goods: Array, amenities: list[str], max_correlation: float) -> dict[str, Array]:
    """xi when it is uncorrelated with the goods, and when it makes each good worth as little and as much as it can.

    See docs/methods/horizontal.md.

    Parameters
    ----------
    prices : (J,)
    goods : (J, K), the observed ones
    max_correlation
        r, which is the study's `xi_doubt`.

    Returns
    -------
    Each xi (J,), in log price, under a label for the report. There are 1 + 2 K, or only the first if r is zero.
    """
    x = goods - goods.mean(axis=0)
    log_price = np.log(prices) - np.log(prices).mean()
    slopes = np.linalg.lstsq(x, log_price)[0]
    precision = np.linalg.inv(x.T @ x / len(x))
    largest = max_correlation / np.sqrt(1 - max_correlation**2) * (log_price - x @ slopes).std()
    cases = {INDEPENDENT: slopes}
    for n, amenity in enumerate(amenities if max_correlation else []):
        move = largest * precision[n] / np.sqrt(precision[n, n])
        cases[f"better where {amenity} is better"] = slopes - move
        cases[f"worse where {amenity} is better"] = slopes + move
    # Nobody dislikes a good, so no slope can be negative.
    return {case: log_price - x @ chosen.clip(0) for case, chosen in cases.items()}


def with_xi(landscape: Landscape, xi: Array) -> Landscape:
    """The landscape with another xi, at the old one's least value and standard deviation, so that its cap holds."""
    old = landscape.goods[:, -1]
    scaled = old.min() + (xi - xi.min()) * old.std() / max(xi.std(), 1e-12)
    return replace(landscape, goods=np.column_stack([landscape.goods[:, :-1], scaled]))
