"""Partition preference space for one income bin, summarising each region as soon as it is drawn."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from tiebout.models.horizontal.regions import kernels
from tiebout.models.horizontal.regions.cells import KEY, Choices, household_cells, income_bin, income_cells
from tiebout.models.horizontal.regions.region import Region, stream
from tiebout.models.horizontal.results import Bins, Landscape, SharedTastes
from tiebout.models.horizontal.settings import DualMarket, Horizontal
from tiebout.numerics.arrays import Array
from tiebout.tables.results import Incomes, Inputs

KEPT = 20  # draws stored for each region
CAP_FACTORS, CAP_SAMPLE, CAP_DRAWS = (0.5, 2.0), 400, 40  # the sample is shared among the bins
CAP_REACHED = 0.995
CHUNK = 64

Progress = Callable[..., Iterable]


def unseen(items: Iterable, total: int) -> Iterable:
    """Progress that nobody watches."""
    return items


@dataclass
class Partition:
    inputs: Inputs
    incomes: Incomes
    tastes: SharedTastes
    spec: Horizontal | DualMarket
    seed: int

    def __post_init__(self) -> None:
        dual = self.spec if isinstance(self.spec, DualMarket) else None
        self.landscape, self.names = self.tastes.landscape, self.tastes.names
        self.units = np.abs(self.tastes.per_unit)
        self.choices = Choices(self.inputs, dual)
        self.cells = (
            household_cells(self.inputs) if dual else income_cells(self.inputs, self.incomes, self.spec.income_bins)
        )
        self.parameters = [*(f"gamma_{name}" for name in self.names), "theta", "phi", "log_alpha", "value_of_time"]
        self.measures = [*self.parameters, *(f"mwtp_{name}" for name in self.names)]
        self.raw_columns = [*(f"weight_{name}" for name in self.names), "theta_share", "phi_share", "a"]
        self._no_draws = np.zeros((0, len(self.raw_columns) + len(self.measures)))

    def draw(self, cell: dict, draws: int, landscape: Landscape | None = None) -> tuple[Region, Array | None]:
        region = self.choices.region(landscape or self.landscape, cell)
        return region, region.sample(draws, stream(self.seed, *(cell[key] for key in KEY)))

    def measured(self, region: Region, draws: Array) -> Array:
        """The columns of `measures`. MWTP is for one unit of improvement in the amenity."""
        flat = np.asfortranarray(draws.reshape(-1, draws.shape[-1]))  # the work is by column
        columns = np.vstack([region.parameters(flat).T, flat[:, -2], (region.mwtp(flat) * self.units).T])
        return columns.T.reshape(*draws.shape[:-1], -1)

    def _explore(self, cell: dict, draws: int, landscape: Landscape | None = None) -> tuple[Array, Array]:
        """One row of summaries (all missing for an empty region), and the draws to keep."""
        region, chains = self.draw(cell, draws, landscape)
        if chains is None:
            return np.full(len(self._columns()), np.nan), self._no_draws
        measures, flat = self.measured(region, chains), chains.reshape(-1, chains.shape[-1])
        mixing = kernels.mixing(np.ascontiguousarray(measures[..., : len(self.parameters) - 1]))
        measures = measures.reshape(len(flat), -1)
        # The bounds of a cell that holds nobody have no weight in any result, so they are not sought.
        bounds = region.mwtp_bounds(flat) if cell["households"] else np.zeros((2, len(self.names)))
        even = np.full(len(flat), 1 / len(flat))  # products are several times faster than sums down columns
        means = even @ measures
        capped = bounds[1] >= CAP_REACHED * region.caps
        row = [[len(flat), *mixing], means, even @ (measures - means) ** 2, *(bounds * self.units), capped]
        kept = np.arange(KEPT) * (len(flat) - 1) // (KEPT - 1)
        return np.concatenate(row), np.hstack([flat[kept], measures[kept]])

    def _columns(self) -> list[str]:
        by_good = [f"{part}_{name}" for part in ("lower", "upper", "capped") for name in self.names]
        return [
            "draws",
            "effective_draws",
            "r_hat",
            *self.measures,
            *(f"variance_{name}" for name in self.measures),
            *by_good,
        ]

    def run(self, number: int, draws: int, threads: int = 1, progress: Progress = unseen) -> Bins:
        cells = self.cells[income_bin(self.cells, self.spec.income_bins) == number]
        cells = cells.assign(admissible=self.choices.admissible(cells)).reset_index(drop=True)
        chosen = cells[cells["admissible"]]
        results = mapped(lambda cell: self._explore(cell, draws), chosen.to_dict("records"), threads, progress)
        regions = cells.join(pd.DataFrame([row for row, _ in results], chosen.index, self._columns(), dtype=float))
        kept = pd.DataFrame(
            np.vstack([self._no_draws, *(part for _, part in results)]), columns=[*self.raw_columns, *self.measures]
        )
        return Bins(regions=regions, draws=kept, caps=self._other_caps(regions.loc[chosen.index], threads))

    def run_all(self, draws: int, threads: int = 1) -> Bins:
        return joined([self.run(number, draws, threads) for number in range(self.spec.income_bins)])

    def _other_caps(self, regions: pd.DataFrame, threads: int) -> pd.DataFrame:
        """A systematic sample of households, whose regions are drawn again with every cap halved and doubled."""
        sample = systematic_sample(regions, -(-CAP_SAMPLE // self.spec.income_bins))
        parts = [sample.assign(factor=1.0)]
        for factor in CAP_FACTORS:
            landscape = replace(self.landscape, caps=factor * self.landscape.caps)
            explore = partial(self._explore, draws=CAP_DRAWS, landscape=landscape)
            found = [row for row, _ in mapped(explore, sample.to_dict("records"), threads)]
            parts.append(
                pd.DataFrame(found, sample.index, self._columns(), dtype=float).assign(
                    factor=factor, households=sample["households"]
                )
            )
        return pd.concat(parts, ignore_index=True)[["factor", "households", *self._columns()]]


def systematic_sample(cells: pd.DataFrame, size: int) -> pd.DataFrame:
    """The cells of evenly spaced households, each weighted for those that it stands for."""
    total = cells["households"].sum()
    marks = np.searchsorted(cells["households"].cumsum(), total * (np.arange(size if total else 0) + 0.5) / size)
    rows, counts = np.unique(marks, return_counts=True)
    return cells.iloc[rows].assign(households=counts * total / size)


def mapped(function: Callable, items: list, threads: int, progress: Progress = unseen) -> list:
    """In order. The kernels release the GIL, so threads run side by side."""
    chunks = [items[first : first + CHUNK] for first in range(0, len(items), CHUNK)]
    with ThreadPoolExecutor(threads) as pool:
        done = pool.map(lambda chunk: [function(item) for item in chunk], chunks)
        return list(progress((result for chunk in done for result in chunk), total=len(items)))


def joined(parts: list[Bins]) -> Bins:
    """All the bins together. Each explained region has KEPT consecutive rows of `draws`."""
    return Bins(
        regions=pd.concat([part.regions for part in parts], ignore_index=True),
        draws=pd.concat([part.draws for part in parts], ignore_index=True),
        caps=pd.concat([part.caps for part in parts], ignore_index=True),
    )
