"""The stages of a Monte Carlo study, for any family."""

from pathlib import Path

import pandas as pd

from tiebout.models.common.monte_carlo import Rows, Summary
from tiebout.models.common.published import Published
from tiebout.models.protocol import Family


def monte_carlo_batch(family: str, first: int, stop: int, seed: int, published: list[Path]) -> Rows:
    design, papers = Family(family).monte_carlo, Published(published)
    rows = [
        {"replicate": number} | row for number in range(first, stop) for row in design.replicate(number, seed, papers)
    ]
    return Rows(rows=pd.DataFrame(rows))


def monte_carlo_summary(family: str, batches: list[Rows], published: list[Path]) -> Summary:
    rows = pd.concat([batch.rows for batch in batches], ignore_index=True)
    return Family(family).monte_carlo.summarise(rows, Published(published))
