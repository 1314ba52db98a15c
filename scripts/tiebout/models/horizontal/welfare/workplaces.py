"""The job that each worker would take from each community. Wages stay as they are after a policy."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tiebout.models.horizontal.regions.cells import Choices
from tiebout.moving.households import Households
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences, box_cox


class JobOffers:
    """`income` is each cell's, with its wage. At an unchanged home no other job can have become better."""

    def __init__(self, choices: Choices, cells: pd.DataFrame) -> None:
        self.choices, self.nonwage = choices, cells["income"].to_numpy(float)
        self.income, self.works = (
            self.nonwage.copy(),
            (cells["workplace"] != "").to_numpy() & (choices.spec is not None),
        )
        if not self.works.any():
            return
        workers, wages = cells[self.works], choices.wages
        self.market = wages.index.get_indexer(cells["workplace"])
        self.occupation = cells["occupation"].to_numpy()
        self.location = choices.locations.get_indexer(pd.MultiIndex.from_frame(cells[["community", "workplace"]]))
        usual = wages.to_numpy()[self.market[self.works], wages.columns.get_indexer(workers["occupation"])]
        own = workers["wage"].to_numpy(float) if "wage" in workers else usual
        self.income[self.works] += np.where(own > 0, own, usual)

    def made(
        self, people: Households, cell: Array, theta: Array, phi: Array, preferences: Preferences, cost: float
    ) -> Households:
        """A community from which no job can be reached offers no income, so no worker moves there."""
        if not self.works.any():
            return people
        choices, shape = self.choices, (len(cell), len(self.choices.community))
        earnings = np.where(self.works[cell, None], 0.0, np.broadcast_to(people.income[:, None], shape))
        effort, new_job = np.zeros(shape), np.zeros(shape, bool)
        places, firsts, counts = np.unique(np.sort(choices.homes), return_index=True, return_counts=True)
        order = np.argsort(choices.homes, kind="stable")
        for occupation, (commute, wages) in choices.by_occupation.items():
            rows = np.flatnonzero(self.works[cell] & (self.occupation[cell] == occupation))
            own, each = cell[rows], np.arange(len(rows))[:, None]
            pay = self.nonwage[own, None] + theta[rows, None] * wages
            pay[each[:, 0], self.market[own]] = self.income[own]
            worth = np.where(pay > cost, box_cox(np.log(np.maximum(pay - cost, 1e-9)), 1 - preferences.nu), -np.inf)
            value = worth[:, choices.markets] - phi[rows, None] * commute
            best = np.tile(order[firsts], (len(rows), 1))
            for further in range(1, counts.max()):
                several = np.flatnonzero(counts > further)
                rival, held = order[firsts[several] + further], best[:, several]
                best[:, several] = np.where(value[:, rival] > value[each, held], rival, held)
            block, market = np.ix_(rows, places), choices.markets[best]
            earnings[block], new_job[block] = pay[each, market], market != self.market[own, None]
            effort[block] = phi[rows, None] * (commute[best] - commute[self.location[own], None])
        return replace(people, earnings=earnings, effort=effort, new_job=new_job)
