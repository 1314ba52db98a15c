"""Partition preference space for one income bin, summarising each region as soon as it is drawn."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from tiebout.models.horizontal.regions import kernels
from tiebout.models.horizontal.regions.cells import CELL_KEY, ChoiceSet, household_cells, income_bin, income_cells
from tiebout.models.horizontal.regions.region import Region, region_seed
from tiebout.models.horizontal.results import Bins, Landscape, SharedTastes
from tiebout.models.horizontal.settings import DualMarket, Horizontal
from tiebout.numerics.arrays import Array
from tiebout.tables.results import Incomes, Inputs

KEPT_DRAWS = 20  # draws stored for each region
CAP_FACTORS = (0.5, 2.0)
CAP_SAMPLE = 400  # households that are drawn again under other caps, shared among the bins
CAP_DRAWS = 40
CAP_REACHED = 0.995  # an upper bound at this share of the cap counts as capped
CHUNK = 64  # regions that a thread takes at once

Progress = Callable[..., Iterable]


def no_progress(items: Iterable, total: int) -> Iterable:
    return items


@dataclass
class Partition:
    """Draws from the region of each cell of households, and summarises it.

    Attributes
    ----------
    cells
        All the cells, in every income bin.
    units : (N,)
        The change in each good for one unit of improvement in its amenity, or one standard deviation of xi.
    raw_columns
        The names of a draw's numbers, as `Region.sample` gives them.
    measures
        The names of what `measured` makes of a draw: the `parameters`, and then MWTP for each good.
    """

    inputs: Inputs
    incomes: Incomes
    tastes: SharedTastes
    spec: Horizontal | DualMarket
    seed: int

    def __post_init__(self) -> None:
        dual = self.spec if isinstance(self.spec, DualMarket) else None
        self.landscape, self.names = self.tastes.landscape, self.tastes.names
        self.units = np.abs(self.tastes.per_unit)
        self.choices = ChoiceSet(self.inputs, dual)
        if dual:
            self.cells = household_cells(self.inputs)
        else:
            self.cells = income_cells(self.inputs, self.incomes, self.spec.income_bins)
        self.parameters = [*(f"gamma_{name}" for name in self.names), "theta", "phi", "log_alpha", "value_of_time"]
        self.measures = [*self.parameters, *(f"mwtp_{name}" for name in self.names)]
        self.raw_columns = [*(f"weight_{name}" for name in self.names), "theta_share", "phi_share", "a"]
        self._no_draws = np.zeros((0, len(self.raw_columns) + len(self.measures)))

    def draw(self, cell: dict, draws: int, landscape: Landscape | None = None) -> tuple[Region, Array | None]:
        """A cell's region, in another `landscape` if one is given, and its chains, which are None if it is empty."""
        region = self.choices.region(landscape or self.landscape, cell)
        return region, region.sample(draws, region_seed(self.seed, *(cell[key] for key in CELL_KEY)))

    def measured(self, region: Region, draws: Array) -> Array:
        """The `measures` of each draw, along the last axis.

        The value of time is a share of the wage. MWTP is in money a year, for one unit of improvement in the amenity.
        """
        flat = np.asfortranarray(draws.reshape(-1, draws.shape[-1]))  # the work is by column
        value_of_time = flat[:, -2]  # phi's limit is where time is worth the wage
        columns = np.vstack([region.parameters(flat).T, value_of_time, (region.mwtp(flat) * self.units).T])
        return columns.T.reshape(*draws.shape[:-1], -1)

    def _summarise_region(self, cell: dict, draws: int, landscape: Landscape | None = None) -> tuple[Array, Array]:
        """A row of `_summary_columns` (all missing for an empty region), and the draws to keep."""
        region, chains = self.draw(cell, draws, landscape)
        if chains is None:
            return np.full(len(self._summary_columns()), np.nan), self._no_draws
        measures = self.measured(region, chains)
        flat = chains.reshape(-1, chains.shape[-1])
        mixing = kernels.mixing(np.ascontiguousarray(measures[..., : len(self.parameters) - 1]))
        measures = measures.reshape(len(flat), -1)
        # The bounds of a cell that holds nobody have no weight in any result, so they are not sought.
        bounds = region.mwtp_bounds(flat) if cell["households"] else np.zeros((2, len(self.names)))
        even = np.full(len(flat), 1 / len(flat))  # products are several times faster than sums down columns
        means = even @ measures
        variances = even @ (measures - means) ** 2
        capped = bounds[1] >= CAP_REACHED * region.caps
        row = [[len(flat), *mixing], means, variances, *(bounds * self.units), capped]
        kept = np.arange(KEPT_DRAWS) * (len(flat) - 1) // (KEPT_DRAWS - 1)
        return np.concatenate(row), np.hstack([flat[kept], measures[kept]])

    def _summary_columns(self) -> list[str]:
        by_good = [f"{part}_{name}" for part in ("lower", "upper", "capped") for name in self.names]
        variances = [f"variance_{name}" for name in self.measures]
        return ["draws", "effective_draws", "r_hat", *self.measures, *variances, *by_good]

    def run(self, number: int, draws: int, threads: int = 1, progress: Progress = no_progress) -> Bins:
        """Take `draws` draws from the region of every admissible cell in the income bin with this `number`."""
        cells = self.cells[income_bin(self.cells, self.spec.income_bins) == number]
        cells = cells.assign(admissible=self.choices.admissible(cells)).reset_index(drop=True)
        chosen = cells[cells["admissible"]]
        summarise = partial(self._summarise_region, draws=draws)
        results = map_in_threads(summarise, chosen.to_dict("records"), threads, progress)
        summaries = pd.DataFrame([row for row, _ in results], chosen.index, self._summary_columns(), dtype=float)
        regions = cells.join(summaries)
        kept_draws = np.vstack([self._no_draws, *(part for _, part in results)])
        kept = pd.DataFrame(kept_draws, columns=[*self.raw_columns, *self.measures])
        return Bins(regions=regions, draws=kept, caps=self._other_caps(regions.loc[chosen.index], threads))

    def run_all(self, draws: int, threads: int = 1) -> Bins:
        return join_bins([self.run(number, draws, threads) for number in range(self.spec.income_bins)])

    def _other_caps(self, regions: pd.DataFrame, threads: int) -> pd.DataFrame:
        """A systematic sample of households, whose regions are drawn again with every cap halved and doubled."""
        sample = systematic_sample(regions, -(-CAP_SAMPLE // self.spec.income_bins))
        parts = [sample.assign(factor=1.0)]
        for factor in CAP_FACTORS:
            landscape = replace(self.landscape, caps=factor * self.landscape.caps)
            summarise = partial(self._summarise_region, draws=CAP_DRAWS, landscape=landscape)
            rows = [row for row, _ in map_in_threads(summarise, sample.to_dict("records"), threads)]
            summaries = pd.DataFrame(rows, sample.index, self._summary_columns(), dtype=float)
            parts.append(summaries.assign(factor=factor, households=sample["households"]))
        return pd.concat(parts, ignore_index=True)[["factor", "households", *self._summary_columns()]]


def systematic_sample(cells: pd.DataFrame, size: int) -> pd.DataFrame:
    """The cells of evenly spaced households, each weighted for those that it stands for."""
    total = cells["households"].sum()
    marks = np.searchsorted(cells["households"].cumsum(), total * (np.arange(size if total else 0) + 0.5) / size)
    rows, counts = np.unique(marks, return_counts=True)
    return cells.iloc[rows].assign(households=counts * total / size)


def map_in_threads(function: Callable, items: list, threads: int, progress: Progress = no_progress) -> list:
    """Apply `function` to the items, keeping their order. The kernels release the GIL, so threads run side by side."""
    chunks = [items[first : first + CHUNK] for first in range(0, len(items), CHUNK)]
    with ThreadPoolExecutor(threads) as pool:
        done = pool.map(lambda chunk: [function(item) for item in chunk], chunks)
        return list(progress((result for chunk in done for result in chunk), total=len(items)))


def join_bins(parts: list[Bins]) -> Bins:
    """All the bins together. Each explained region has KEPT_DRAWS consecutive rows of `draws`."""
    return Bins(
        regions=pd.concat([part.regions for part in parts], ignore_index=True),
        draws=pd.concat([part.draws for part in parts], ignore_index=True),
        caps=pd.concat([part.caps for part in parts], ignore_index=True),
    )


def partition(
    inputs: Inputs,
    incomes: Incomes,
    tastes: SharedTastes,
    spec: Horizontal | DualMarket,
    seed: int,
    number: int,
    draws: int,
    threads: int = 1,
    progress: Progress = no_progress,
) -> Bins:
    """Draw from the preferences under which each cell's choice solves Kuminoff's equation 4, for one income bin.

    Parameters
    ----------
    number
        The income bin, from 0 to `spec.income_bins` - 1.
    draws
        How many to take from each region. They depend on `seed` and the cell, and not on the bins or `threads`.

    Returns
    -------
    A row for each cell, with its mean preferences and its bounds on MWTP in money a year, and a few of its draws.
    """
    return Partition(inputs, incomes, tastes, spec, seed).run(number, draws, threads, progress)
