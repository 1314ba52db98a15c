"""Look for an omitted amenity that has a pattern in space (docs/verdicts.md, "Checks for an omitted amenity")."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.special import ndtr

from tiebout.inference.regression import DesignMatrix, regress
from tiebout.numerics.arrays import Array

NEIGHBOURS = 6


class MoransTest(NamedTuple):
    """Moran's I of a regression's residuals, and the chance of so high a value if the errors are independent."""

    statistic: float
    p_value: float


class NeighbourSlopes(NamedTuple):
    """K slopes across all places, and against each place's neighbours, with the (K, K) covariance of the gap."""

    overall: Array
    local: Array
    gap_covariance: Array


def neighbour_means(points: Array) -> Any:
    """The sparse (J, J) matrix that averages over the six nearest others of each of J `points` (J, 3)."""
    count = len(points)
    found = KDTree(points).query(points, NEIGHBOURS + 1)[1]
    # Among points that coincide, a point need not be the first of its own neighbours.
    others_first = np.argsort(found == np.arange(count)[:, None], axis=1, kind="stable")
    neighbours = np.take_along_axis(found, others_first, axis=1)[:, :NEIGHBOURS]
    rows = np.repeat(np.arange(count), NEIGHBOURS)
    return sparse.csr_array((np.full(len(rows), 1 / NEIGHBOURS), (rows, neighbours.ravel())), (count, count))


def morans_test(outcome: Array, regressors: Array, neighbours: Any) -> MoransTest:
    """Test whether neighbours' residuals are alike, with Cliff and Ord's mean and variance for regression residuals.

    Parameters
    ----------
    outcome, regressors
        Shapes (J,) and (J, P). The regressors include any constant.
    neighbours
        From `neighbour_means`.
    """
    design = DesignMatrix(regressors, [], constant=False)
    basis, residuals = design.basis, design.net(outcome)
    if np.linalg.norm(residuals) <= 1e-9 * np.linalg.norm(outcome):  # the fit is exact, and nothing is left out
        return MoransTest(0.0, 1.0)
    statistic = residuals @ (neighbours @ residuals) / (residuals @ residuals)

    # With M the residual maker and S the symmetric part of the weights, the moments need tr(MS) and tr(MSMS).
    symmetric = (neighbours + neighbours.T) / 2
    lagged_basis = symmetric @ basis
    projected = basis.T @ lagged_basis
    trace = -np.trace(projected)
    trace_of_square = symmetric.multiply(symmetric).sum() - 2 * np.sum(lagged_basis**2) + np.sum(projected**2)
    degrees_of_freedom = len(outcome) - basis.shape[1]
    mean = trace / degrees_of_freedom
    variance = (2 * trace_of_square + trace**2) / (degrees_of_freedom * (degrees_of_freedom + 2)) - mean**2
    return MoransTest(float(statistic), float(ndtr(-(statistic - mean) / np.sqrt(variance))))


def slopes_against_neighbours(outcome: Array, amenities: Array, controls: Array, neighbours: Any) -> NeighbourSlopes:
    """Regress as usual, and again with each place's neighbours' mean taken from every variable.

    Parameters
    ----------
    outcome, amenities, controls
        Shapes (J,), (J, K) and (J, P). The controls need no constant.
    neighbours
        From `neighbour_means`.

    Returns
    -------
    The covariance of the gap between the two is robust, and holds if nothing spatial is omitted.
    """
    difference = sparse.eye_array(len(outcome)) - neighbours
    overall = regress(outcome, amenities, controls=controls, errors=None)
    local_controls = difference @ controls
    varies = np.linalg.norm(local_controls, axis=0) > 1e-9 * np.linalg.norm(controls, axis=0)
    local = regress(
        difference @ outcome, difference @ amenities, controls=local_controls[:, varies], errors=None, constant=False
    )

    residuals = overall.residuals * np.sqrt(len(outcome) / (len(outcome) - overall.parameter_count()))
    influence = (local.loadings().T @ difference - overall.loadings().T) * residuals
    return NeighbourSlopes(overall.values, local.values, influence @ influence.T)
