"""Store the kurtosis of each estimator in Bishop and Timmins's Monte Carlo study, for the scorecard's tolerances."""

from pathlib import Path

import pandas as pd

from tiebout.models.common.published import Published
from tiebout.models.mwtp.monte_carlo import KURTOSIS, replicate

REPETITIONS, SEED = 20_000, 1  # the study itself has seed 0
HEADER = f"""\
# Simulated. The kurtosis (3 for a normal) of each estimate over {REPETITIONS:,} repetitions of each design,
# at seed {SEED}. Written by benchmarks/reference_kurtosis.py.
"""

if __name__ == "__main__":
    rows = pd.DataFrame(row for number in range(REPETITIONS) for row in replicate(number, SEED, Published([])))
    table = rows.groupby(["table", "design"], sort=False).agg(pd.Series.kurt) + 3
    path = Path(__file__).parent.parent / "resources" / "reference" / f"{KURTOSIS}.csv"
    path.parent.mkdir(exist_ok=True)
    path.write_text(HEADER + table.to_csv(float_format="%.2f"))
