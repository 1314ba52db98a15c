"""The stages of a Monte Carlo study, for any family."""

from pathlib import Path

import pandas as pd

from tiebout.models.common.monte_carlo import Rows, Summary
from tiebout.models.common.published import Published
from tiebout.models.protocol import Family


def monte_carlo_batch(family: str, first: int, stop: int, seed: int, published: list[Path]) -> Rows:
    """The rows that a family's design reports for the replicates that are numbered from `first` up to `stop`."""
    design = Family(family).monte_carlo
    papers = Published(published)
    rows = []
    for number in range(first, stop):
        rows += [{"replicate": number} | row for row in design.replicate(number, seed, papers)]
    return Rows(rows=pd.DataFrame(rows))


def monte_carlo_summary(family: str, batches: list[Rows], published: list[Path]) -> Summary:
    """Stack the rows of every `monte_carlo_batch`, and summarise them as the family's design does."""
    rows = pd.concat([batch.rows for batch in batches], ignore_index=True)
    return Family(family).monte_carlo.summarise(rows, Published(published))
