"""The sampler against plain utility maximisation, an exact grid, and rejection sampling."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from helpers import ROOT
from tiebout.models.common.published import Published
from tiebout.models.horizontal import kuminoff_example
from tiebout.models.horizontal.regions import kernels
from tiebout.models.horizontal.regions.region import Region, WorkOptions
from tiebout.models.horizontal.results import Landscape
from tiebout.preferences import Preferences

INCOME, NONWAGE = 50_000.0, 15_000.0


def market(count, rho=-0.02, goods=3, seed=0):
    generator = np.random.default_rng(seed)
    x = generator.lognormal(0, 0.3, (count, goods))
    prices = x.mean(axis=1) ** 1.5 * generator.lognormal(0, 0.04, count)
    return Landscape(Preferences(rho, 0.66, -0.38, 12.0), x, 2 * prices, np.full(goods, 30_000.0))


def labour(count, seed=0):
    generator = np.random.default_rng(seed)
    homes, markets = np.tile(np.arange(count), 2), np.repeat([0, 1], count)
    return WorkOptions(homes, markets, generator.uniform(10, 60, 2 * count), np.array([35e3, 33e3]), 35e3, 1.5, 0.1)


def plain(landscape, own, work, weights, theta, phi, alpha):
    """Whether `own` is best, and the MWTPs there. Shares no code with the library."""
    rho, nu, eta, beta = vars(landscape.preferences).values()
    homes = work.community if work else np.arange(len(landscape.prices))
    income, commute = np.full((len(alpha), len(homes)), INCOME), 0.0
    if work:
        wage = np.where(work.market == work.market[own], work.own_wage, theta[:, None] * work.wages[work.market])
        income, commute = NONWAGE + wage, work.commute
    housing = (beta * landscape.prices[homes] ** (1 + eta) - 1) / (1 + eta)
    private = np.exp(rho * ((income ** (1 - nu) - 1) / (1 - nu) - phi[:, None] * commute - housing))
    g = weights @ landscape.goods[homes].T
    cost = alpha[:, None] * g**rho + private
    mwtp = weights * (income[:, own] ** nu * alpha * g[:, own] ** (rho - 1) / private[:, own])[:, None]
    return cost[:, own] <= cost.min(axis=1) * (1 + 1e-12), mwtp


def drawn(landscape, own, work, count):
    region = Region(landscape, own, NONWAGE if work else INCOME, work)
    chains = region.sample(count, own)
    return region, None if chains is None else chains.reshape(count, -1)


def unpacked(parameters):
    return parameters[:, :-3], parameters[:, -3], parameters[:, -2], np.exp(parameters[:, -1])


@pytest.mark.parametrize(
    ("goods", "works", "rho"),
    [(2, False, -0.02), (3, False, -0.3), (5, False, -0.001), (3, True, -0.02), (4, True, -0.1)],
)
def test_every_draw_maximises_utility_within_the_caps(goods, works, rho):
    landscape, work, found = market(40, rho, goods), labour(40) if works else None, 0
    for own in range(80 if works else 40):
        region, draws = drawn(landscape, own, work, 200)
        if draws is not None:
            found += 1
            edges = np.vstack([region.extremes(draws, 1e-3 * step) for step in np.eye(goods)])
            best, mwtp = plain(landscape, own, work, *unpacked(region.parameters(np.vstack([draws, edges]))))
            assert best.all()
            assert (mwtp <= landscape.caps * (1 + 1e-9)).all()
            assert_allclose(region.mwtp(draws), mwtp[:200], rtol=1e-9)
    assert found >= 5


@pytest.mark.parametrize("works", [False, True])
def test_draws_match_rejection_sampling_in_a_region_that_is_not_convex(works):
    landscape, work = market(6, -0.05, seed=3), labour(6) if works else None
    generator, bent, compared = np.random.default_rng(0), False, 0
    for own in range(6):
        region, draws = drawn(landscape, own, work, 40_000)
        if draws is None:
            continue
        ours = region.parameters(draws)[::20]
        theta, phi = generator.random((2, 600_000)) * region.limits[:, None]
        weights, alpha = (
            generator.dirichlet(np.ones(3), 600_000),
            generator.random(600_000) * 1.5 * np.exp(ours[:, -1].max()),
        )
        best, mwtp = plain(landscape, own, work, weights, theta, phi, alpha)
        theirs = np.column_stack([weights, theta, phi, np.log(alpha)])[best & (mwtp <= landscape.caps).all(axis=1)]
        if len(theirs) > 1000:
            compared += 1
            for column in range(6) if works else [0, 1, 2, 5]:
                assert stats.ks_2samp(ours[:, column], theirs[:, column]).pvalue > 1e-4  # some 60 comparisons
            one, other = unpacked(ours), unpacked(generator.permutation(ours))
            bent |= not plain(landscape, own, work, *((x + y) / 2 for x, y in zip(one, other)))[0].all()
    assert compared >= 2
    assert bent


def exact_partition(landscape, steps=400):
    """For each community: a grid over the simplex, and alpha's interval at each point."""
    first, second = (np.mgrid[:steps, :steps].reshape(2, -1) + 1 / 3) / steps
    weights = np.column_stack([first, second, 1 - first - second])[first + second < 1]
    rho, nu, eta, beta = vars(landscape.preferences).values()
    private = np.exp(
        rho * ((INCOME ** (1 - nu) - 1) / (1 - nu) - (beta * landscape.prices ** (1 + eta) - 1) / (1 + eta))
    )
    g = weights @ landscape.goods.T
    for own in range(len(private)):
        gap = np.delete(g**rho - g[:, [own]] ** rho, own, axis=1)
        limit = np.delete(private[own] - private, own) / gap
        per_alpha = weights * (INCOME**nu * g[:, [own]] ** (rho - 1) / private[own])
        high = np.minimum(np.where(gap < 0, limit, np.inf).min(axis=1), (landscape.caps / per_alpha).min(axis=1))
        low = np.where(gap > 0, limit, 0).max(axis=1).clip(0)
        yield own, weights[high > low], low[high > low], high[high > low], per_alpha[high > low]


@pytest.mark.parametrize("rho", [-0.01, -0.15])
def test_starts_means_and_bounds_match_the_exact_partition(rho):
    landscape, errors = market(30, rho), []
    for own, weights, low, high, per_alpha in exact_partition(landscape):
        region, draws = drawn(landscape, own, None, 8000)
        assert draws is not None or len(weights) == 0
        if len(weights) > 500:
            mean = np.average(weights, axis=0, weights=high - low)
            assert (
                np.abs(draws[:, :3].mean(axis=0) - mean) < 0.12 * draws[:, :3].std(axis=0)
            ).all()  # 5 errors at an ESS of 1,700
            exact = np.array([(per_alpha * low[:, None]).min(axis=0), (per_alpha * high[:, None]).max(axis=0)])
            outside = (region.mwtp_bounds(draws[::80]) - exact) * [[-1], [1]] / np.ptp(exact, axis=0)
            errors += list(outside.ravel())
    assert len(errors) >= 48
    assert max(errors) < 0.1  # the grid stops short of the region's corners
    assert min(errors) > -0.01  # even where a region that is not convex has two corners that are nearly as extreme
    assert np.mean(np.array(errors) > -0.002) > 0.97


@pytest.mark.parametrize("rho", [-0.01, -0.15])
def test_a_bound_is_at_the_better_of_two_corners(rho):
    landscape = market(30, rho)
    _, _, _, high, per_alpha = list(exact_partition(landscape, 200))[4]
    for count in (100, 1000):
        region, draws = drawn(landscape, 4, None, count)
        assert (region.mwtp_bounds(draws)[1] > 0.99 * (per_alpha * high[:, None]).max(axis=0)).all()


def test_a_very_thin_region_is_found_and_an_empty_one_is_not():
    landscape = replace(kuminoff_example.EXAMPLE, caps=np.full(2, 1e5))
    for price, exists in ((1.25 - 1e-7, True), (1.25 + 1e-7, False)):
        clone = replace(
            landscape, goods=np.vstack([landscape.goods, landscape.goods[1]]), prices=np.append(landscape.prices, price)
        )
        assert (Region(clone, 4, INCOME).sample(20, 0) is not None) == exists
    middle = replace(landscape, goods=np.vstack([landscape.goods[1] * [[1 - 1e-4], [1], [1 + 1e-4]], [[1, 3], [3, 1]]]))
    logs = np.array([-1, -1e-3, 1, 9000, 9000]) * 1e-4
    region = Region(replace(middle, prices=np.exp(logs)), 1, INCOME)
    low, high = region.alpha_range(region.start(np.random.default_rng(0)))
    assert 0 < high / low - 1 < 3e-3


def test_income_only_rescales_alpha():
    landscape = replace(market(10), caps=np.full(3, 1e12))
    point = np.array([0.3, 0.3, 0.4, 0, 0])
    poor, rich = (Region(landscape, 2, income).alpha_range(point) for income in (2e4, 9e4))
    shift = np.diff(landscape.preferences.income_term(np.log([2e4, 9e4])))
    assert_allclose(rich, np.array(poor) * np.exp(shift))


def test_mixing_matches_an_autoregression():
    shocks = np.random.default_rng(0).standard_normal((2, 40_000, 1))
    size, r_hat = kernels.mixing(np.ascontiguousarray(signal.lfilter([1], [1, -0.8], shocks, axis=1)))
    assert size == pytest.approx(80_000 * 0.2 / 1.8, rel=0.1)
    assert r_hat < 1.01
    assert kernels.mixing(shocks + np.array([0.0, 3.0])[:, None, None])[1] > 1.5


def test_the_worked_example_is_replicated():
    published = Published((ROOT / "resources/published").glob("*.yaml"))
    ours = kuminoff_example.run([]).numbers.set_index("quantity")
    error = (ours["value"] - published.numbers("kuminoff", "Worked example")["value"]).abs()
    assert (error <= ours["value_tolerance"]).sum() == 7
