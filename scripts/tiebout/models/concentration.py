"""How few households make up a mean willingness to pay."""

import numpy as np

from tiebout.arrays import Array
from tiebout.caveats import Caveat, serious

DEAREST, CONCENTRATED = 0.05, 0.4


def share_from_dearest(wtp: Array, weights: Array, dearness: Array) -> float:
    """The share of total WTP that comes from the dearest 5% of households. Losses count by their size."""
    order = np.argsort(-dearness, kind="stable")
    sizes = (np.abs(np.where(np.isfinite(wtp), wtp, 0)) * weights)[order]
    mass, total = np.cumsum(np.append(0, weights[order])), np.cumsum(np.append(0, sizes))
    return float(np.interp(DEAREST * mass[-1], mass, total) / total[-1]) if total[-1] else np.nan


def concentration_warnings(share: float) -> list[Caveat]:
    text = f"The dearest {DEAREST:.0%} of households make up {share:.0%} of mean WTP. Quote the median beside the mean."
    return [serious("concentrated_wtp", "wtp", text)] if share > CONCENTRATED else []
