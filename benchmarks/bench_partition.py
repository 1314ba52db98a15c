"""Effective draws per second in the dual-market model, beside a plain NumPy version of the paper's Gibbs sampler."""

import time
from collections.abc import Callable

import numpy as np

from measure import seconds, show
from tiebout.models.horizontal.regions import kernels
from tiebout.models.horizontal.regions.region import Region, WorkOptions
from tiebout.models.horizontal.results import Landscape
from tiebout.models.horizontal.simulate import random_market
from tiebout.numerics.arrays import Array
from tiebout.preferences import Preferences

NONWAGE, DRAWS, BISECTIONS = 22_500.0, 1000, 12
PREFERENCES = Preferences(rho=-0.013, nu=0.66, eta=-0.38, beta=11.97)


def labour_market(communities: int, locations: int) -> WorkOptions:
    generator = np.random.default_rng(0)
    homes, markets = np.arange(locations) % communities, generator.integers(0, 8, locations)
    return WorkOptions(
        homes, markets, generator.uniform(10, 70, locations), generator.uniform(4e4, 5e4, 8), 4.5e4, 1.5, 0.12
    )


def paper_gibbs(
    landscape: Landscape, work: WorkOptions, own: int, start: Array, generator: np.random.Generator
) -> Array:
    """One coordinate at a time, with each edge found by bisection. A point is (two weights, theta, phi, alpha)."""
    goods, log_q, rho = (
        landscape.goods[work.community],
        PREFERENCES.log_q(landscape.prices)[work.community],
        PREFERENCES.rho,
    )

    def alpha_range(point: Array) -> tuple[float, float]:
        weights = np.append(point[:2], 1 - point[:2].sum())
        income = NONWAGE + np.where(work.market == work.market[own], work.own_wage, point[2] * work.wages[work.market])
        private = np.exp(PREFERENCES.income_term(np.log(income)) - rho * point[3] * work.commute + log_q)
        g = goods @ weights
        gap, slack = g**rho - g[own] ** rho, private[own] - private
        cap = private[own] / (income[own] ** PREFERENCES.nu * g[own] ** (rho - 1) * (weights / landscape.caps).max())
        if (slack[gap == 0] > 0).any():
            return 1.0, 0.0
        return (slack[gap > 0] / gap[gap > 0]).max(initial=0), (slack[gap < 0] / gap[gap < 0]).min(initial=cap)

    def edge(point: Array, axis: int, outside: float) -> float:
        trial, inside = point.copy(), point[axis]
        for step in range(BISECTIONS):
            trial[axis] = outside if step == 0 else (inside + outside) / 2
            low, high = alpha_range(trial)
            if low <= point[4] <= high:
                inside = trial[axis]
                if step == 0:
                    break
            else:
                outside = trial[axis]
        return inside

    point, draws = start.copy(), np.empty((DRAWS // 2, 5))
    for draw in range(len(draws)):
        point[4] = np.interp(generator.random(), [0, 1], alpha_range(point))
        for axis in range(4):
            limit = (1 - point[1], 1 - point[0], work.theta_limit, work.phi_limit)[axis]
            point[axis] = generator.uniform(edge(point, axis, 0.0), edge(point, axis, limit))
        draws[draw] = point
    return draws


def rate(label: str, sampler: Callable[[int], Array], regions: list[int]) -> float:
    start = time.perf_counter()
    chains = [sampler(own) for own in regions]
    elapsed = time.perf_counter() - start
    sizes = [kernels.mixing(np.ascontiguousarray(part))[0] for part in chains]
    remark = (
        f"{1e6 * elapsed / DRAWS / len(regions):,.1f} us a draw; ESS of 1,000: median {np.median(sizes):.0f}, least "
        f"{min(sizes):.0f}"
    )
    show(label, sum(sizes) / elapsed, "ESS/s", remark)
    return sum(sizes) / elapsed


def main() -> None:
    table = random_market(PREFERENCES, 122, np.random.default_rng(0))[0]["communities"]
    landscape = Landscape(
        PREFERENCES, table[["school", "air", "true_xi"]].to_numpy(), table["price"].to_numpy(), np.full(3, 1e5)
    )
    work, generator = labour_market(122, 268), np.random.default_rng(0)

    def ours(own: int, work: WorkOptions = work, draws: int = DRAWS) -> Array:
        region = Region(landscape, own, NONWAGE, work)
        chains = region.sample(draws, own)
        assert chains is not None
        parameters = region.parameters(chains)[..., [0, 1, 3, 4, 5]]
        parameters[..., -1] = np.exp(parameters[..., -1])
        return parameters

    regions = list(range(0, 268, 23))
    starts = {own: ours(own)[:, -1] for own in regions}  # the baseline is spared the search and the burn-in
    fast = rate("sampler, 268 locations, one core", ours, regions)
    slow = rate(
        "  baseline: the paper's algorithm in NumPy",
        lambda own: np.array([paper_gibbs(landscape, work, own, x, generator) for x in starts[own]]),
        regions,
    )
    show("  ratio", fast / slow, "times")
    for locations, draws in ((268, 1000), (268, 10_000), (2680, 1000)):
        sized = labour_market(122, locations)
        elapsed = seconds(lambda: [ours(own, sized, draws) for own in regions], 3)  # noqa: B023
        show(f"one region, {locations:,} locations, {draws:,} draws", 1e3 * elapsed / len(regions), "ms")


if __name__ == "__main__":
    main()
