"""The workplace that each worker would choose from each community. Wages stay as they are after a policy."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tiebout.models.horizontal.regions.cells import ChoiceSet
from tiebout.moving.households import Households
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences, box_cox


class WorkplaceChoice:
    """Where the workers in some cells would work after a move. Without a move, no other workplace can become better.

    `income` is each cell's present income a year, with its wage, and `works` says whether it chooses a workplace.
    """

    def __init__(self, choices: ChoiceSet, cells: pd.DataFrame) -> None:
        self.choices = choices
        self.nonwage = cells["income"].to_numpy(float)
        self.income = self.nonwage.copy()
        self.works = (cells["workplace"] != "").to_numpy() & (choices.spec is not None)
        if not self.works.any():
            return
        workers, wages = cells[self.works], choices.wages
        self.market = wages.index.get_indexer(cells["workplace"])
        self.occupation = cells["occupation"].to_numpy()
        self.location = choices.locations.get_indexer(pd.MultiIndex.from_frame(cells[["community", "workplace"]]))
        mean_wage = wages.to_numpy()[self.market[self.works], wages.columns.get_indexer(workers["occupation"])]
        own_wage = workers["wage"].to_numpy(float) if "wage" in workers else mean_wage
        self.income[self.works] += np.where(own_wage > 0, own_wage, mean_wage)

    def with_best_workplaces(
        self, people: Households, cell: Array, theta: Array, phi: Array, preferences: Preferences, cost: float
    ) -> Households:
        """`people`, with their earnings, commuting effort and change of job at the best workplace from each community.

        The best workplace has the greatest T(income - cost) - phi commute, as in Kuminoff's equation 5. A community
        from which none can be reached offers no income, so no worker moves there.

        Parameters
        ----------
        cell, theta, phi : (households,)
            Each household's row of the cells, and its parameters.
        cost
            The cost of moving, in money a year.
        """
        if not self.works.any():
            return people
        choices = self.choices
        shape = (len(cell), len(choices.community_number))
        earnings = np.where(self.works[cell, None], 0.0, np.broadcast_to(people.income[:, None], shape))
        effort = np.zeros(shape)
        new_job = np.zeros(shape, bool)
        for occupation, (commute, wages) in choices.by_occupation.items():
            rows = np.flatnonzero(self.works[cell] & (self.occupation[cell] == occupation))
            own_cell = cell[rows]
            each = np.arange(len(rows))
            pay = self.nonwage[own_cell, None] + theta[rows, None] * wages  # workers by labour markets
            pay[each, self.market[own_cell]] = self.income[own_cell]
            worth = np.where(pay > cost, box_cox(np.log(np.maximum(pay - cost, 1e-9)), 1 - preferences.nu), -np.inf)
            communities, best = _best_locations(worth[:, choices.markets] - phi[rows, None] * commute, choices.homes)
            block = np.ix_(rows, communities)
            market = choices.markets[best]
            earnings[block] = pay[each[:, None], market]
            new_job[block] = market != self.market[own_cell, None]
            effort[block] = phi[rows, None] * (commute[best] - commute[self.location[own_cell], None])
        return replace(people, earnings=earnings, effort=effort, new_job=new_job)


def _best_locations(value: Array, homes: Array) -> tuple[Array, Array]:
    """The communities that have locations, and each worker's best location in each (workers by those communities).

    `value` is workers by locations, and `homes` has each location's community.
    """
    communities, firsts, counts = np.unique(np.sort(homes), return_index=True, return_counts=True)
    order = np.argsort(homes, kind="stable")
    worker = np.arange(len(value))[:, None]
    best = np.tile(order[firsts], (len(value), 1))
    # Every community's second location challenges its best so far, then its third, and so on.
    for position in range(1, counts.max()):
        contested = np.flatnonzero(counts > position)
        challenger = order[firsts[contested] + position]
        held = best[:, contested]
        best[:, contested] = np.where(value[:, challenger] > value[worker, held], challenger, held)
    return communities, best
