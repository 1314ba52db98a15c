"""Among thousands of communities, splines and a midpoint rule stand in for the exact integrals."""

import numpy as np
import pytest

import tiebout
from tiebout.models.vertical.economy import households, population
from tiebout.models.vertical.economy.equilibrium import Equilibrium, solve
from tiebout.models.vertical.economy.population import Population
from tiebout.models.vertical.welfare.wtp import Welfare

COUNT = 1500


@pytest.fixture(scope="module")
def before():
    simulation = tiebout.simulate(COUNT, noise=0)
    places = simulation.tables["communities"].sort_values("price")
    sizes = places["households"].to_numpy(float) * np.where(np.arange(COUNT) == 700, 200, 1)  # and one city
    return Equilibrium.observed(
        simulation.parameters, places["community"].to_numpy(), sizes / sizes.sum(), places["price"].to_numpy()
    )


def exactly(monkeypatch):
    for module in (population, households):
        monkeypatch.setattr(module, "MANY", 10**9)


def test_the_splines_give_the_cutoffs_and_quantiles(before, monkeypatch):
    everyone, masses = Population.of(before.values), before.shares().cumsum()[:-1]
    points = before.cutoffs, np.repeat(np.arange(COUNT), 4), np.tile([0.1, 0.25, 0.5, 0.75], COUNT)
    fast = everyone._cutoffs_at(masses), everyone.log_quantiles(*points)
    exactly(monkeypatch)
    for found, exact in zip(fast, (everyone._cutoffs_at(masses), everyone.log_quantiles(*points))):
        assert 0 < np.abs(found - exact).max() < 1e-5


def test_one_point_in_a_narrow_cell_gives_its_mean_and_median(before, monkeypatch):
    after = solve(before, 1.05 * before.goods, 2)
    fast = Welfare(before, after)
    table = fast.summary(fast.origin, COUNT)
    exactly(monkeypatch)
    exact = Welfare(before, after)
    assert len(fast.origin) < len(exact.origin) / 2
    for name, means in exact.means(exact.origin, COUNT).items():
        assert table[name].to_numpy() == pytest.approx(means, rel=1e-4)

    # Within a narrow community, WTP rises with income alone.
    rank = np.arange(100, 600)
    income = np.exp(Population.of(before.values).log_quantiles(before.cutoffs, rank, np.full(len(rank), 0.5)))
    index = population.sorting_index(before.values, (before.cutoffs[rank - 1] + before.cutoffs[rank]) / 2)
    prices = before.prices[rank]
    median = exact.preferences.wtp(index, income, before.goods[rank], prices, after.goods[rank], prices)
    assert table["wtp_pe_median"].to_numpy()[rank] == pytest.approx(median, rel=0.01)
