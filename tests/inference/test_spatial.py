"""Moran's test and slopes against neighbours, against dense formulas and brute force."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tiebout.inference.spatial import morans_test, neighbour_means, slopes_against_neighbours

COUNT = 60


@pytest.fixture
def places():
    generator = np.random.default_rng(0)
    points = generator.random((COUNT, 3)) * [1, 1, 0]
    regressors = np.column_stack([points[:, 0] + generator.normal(0, 0.2, COUNT), np.ones(COUNT)])
    return generator, points, regressors, neighbour_means(points)


def test_neighbours_are_the_six_nearest_others_even_where_points_coincide(places):
    _, points, _, neighbours = places
    distances = np.linalg.norm(points[:, None] - points, axis=2) + np.diag(np.full(COUNT, np.inf))
    assert_allclose(neighbours.toarray(), (distances.argsort().argsort() < 6) / 6)
    crowded = neighbour_means(np.repeat(points[:3], 10, axis=0))
    assert not crowded.diagonal().any()
    assert_allclose(crowded.sum(axis=1), 1)


def test_morans_test_keeps_its_size_and_has_power(places):
    generator, points, regressors, neighbours = places
    errors = generator.standard_normal((2000, COUNT))
    p_values = np.array([morans_test(row, regressors, neighbours).p_value for row in errors])
    assert 0.035 < np.mean(p_values < 0.05) < 0.075  # three standard errors, and a little skewness
    assert np.mean(p_values < 0.5) == pytest.approx(0.5, abs=0.07)

    outcome = np.sin(6 * points[:, 1]) + 0.5 * errors[0]
    residuals = outcome - regressors @ np.linalg.lstsq(regressors, outcome)[0]
    test = morans_test(outcome, regressors, neighbours)
    assert test.statistic == pytest.approx(residuals @ neighbours.toarray() @ residuals / (residuals @ residuals))
    assert test.p_value < 1e-4


def test_the_slope_against_neighbours_sheds_a_smooth_omission_and_its_gap_has_the_right_error(places):
    generator, points, regressors, neighbours = places

    def slopes(outcome):
        return slopes_against_neighbours(outcome, regressors[:, :1], regressors[:, 1:], neighbours)

    outcome = regressors[:, 0] + points[:, 0]
    found, local = slopes(outcome), regressors[:, 0] - neighbours @ regressors[:, 0]
    assert found.local == pytest.approx([local @ (outcome - neighbours @ outcome) / (local @ local)])
    assert found.local[0] < 1.15 < 1.5 < found.overall[0]
    draws = [slopes(row) for row in generator.standard_normal((1000, COUNT))]
    variance = np.var([draw.local - draw.overall for draw in draws])
    assert np.mean([draw.gap_covariance for draw in draws]) == pytest.approx(variance, rel=0.15)
