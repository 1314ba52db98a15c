"""The first stage: maximise the likelihood over delta and B, by Newton's method.

Utility is delta + z B x', so every sum over households and communities is a product of matrices. They are taken a
block of households at a time, and nothing has a dimension for households, communities and terms at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve

from tiebout.numerics.arrays import Array, blocks

CELLS_A_BLOCK = 2**20
MOST_STEPS = 60
TOLERANCE = 1e-14  # of the gain that a further step promises, for each household
NEARBY = 1e-6  # the same, for a step too short to change the curvature
MOST_LEVERAGE = 0.9


def _products(left: Array, right: Array) -> Array:
    """Each row's outer product, flattened: from (N, A) and (N, B) to (N, A B)."""
    return (left[:, :, None] * right[:, None, :]).reshape(len(left), -1)


def _solve_for_delta(residents: Array, overlap: Array, right: Array) -> Array:
    """Solve (diag(residents) - overlap + m m') x = right. The last term fixes delta's constant, which is arbitrary."""
    level = residents / np.sqrt(residents.sum())
    if len(overlap) == len(residents):
        return cho_solve(cho_factor(np.diag(residents) - overlap + np.outer(level, level)), right)
    if not (residents > 0).all():
        raise np.linalg.LinAlgError
    # The overlap is a root with few rows, so Woodbury's identity needs no matrix of communities by communities.
    rows, signs = np.vstack([overlap, level]), np.append(np.ones(len(overlap)), -1)
    scaled = rows / residents
    return right / residents[:, None] + scaled.T @ np.linalg.solve(np.diag(signs) - scaled @ rows.T, scaled @ right)


class Point(NamedTuple):
    """The log likelihood at one delta (J,) and B (L M,), and Newton's step in each.

    `inverse` is that of B's information once delta is concentrated out, and `delta_slopes` (J, L M) is how delta moves
    with B. `gain` is what the step promises. `predicted` (J, L) sums each type over the predicted residents, and
    `overlap` (J, J) sums the products of the probabilities. With fewer kinds than communities it is kept as R, (K, J),
    where R'R is that matrix.
    """

    value: float
    delta_step: Array
    step: Array
    gain: float
    inverse: Array
    delta_slopes: Array
    predicted: Array
    overlap: Array


class Maximum(NamedTuple):
    """delta (J,) and B (L, M) where the search ended, with what `Point` says there."""

    delta: Array
    interactions: Array
    point: Point
    iterations: int
    converged: bool


@dataclass
class Likelihood:
    """The `counts` (K, J) of K kinds of household, whose types are `z` (K, L), in communities with `x` (J, M).

    Newton's method is best conditioned if the columns of `z` and `x` are centred, with a spread near one.
    """

    z: Array
    x: Array
    counts: sparse.csr_array

    def __post_init__(self) -> None:
        self.weights, self.sizes = self.counts.sum(axis=1), self.counts.sum(axis=0)
        self.observed = self.counts.T @ self.z

    def _choices(self, delta: Array, interactions: Array) -> Iterator[tuple[slice, Array, Array]]:
        """Yield each block's rows, its probabilities (rows, J), and the log of each row's sum of exp(utility)."""
        by_type = np.vstack([delta, interactions @ self.x.T])
        for rows in blocks(len(self.z), max(CELLS_A_BLOCK // len(delta), 1)):
            z = self.z[rows]
            shares = np.column_stack([np.ones(len(z)), z]) @ by_type
            best = shares.max(axis=1, keepdims=True)
            shares -= best
            sums = np.exp(shares, out=shares).sum(axis=1, keepdims=True)
            shares /= sums
            yield rows, shares, (best + np.log(sums))[:, 0]

    def at(self, delta: Array, interactions: Array, known_overlap: Array | None = None) -> Point:
        """One pass over the households. Most of its work is the overlap, so one from a point nearby may be given."""
        (size, attributes), types = self.x.shape, self.z.shape[1]
        value = self.sizes @ delta + np.sum(self.observed.T @ self.x * interactions)
        sums = np.zeros((size, 1 + types + types**2 + types * attributes))
        between, is_rooted = np.zeros((types * attributes,) * 2), len(self.z) < size
        overlap = np.zeros((min(len(self.z), size), size)) if known_overlap is None else known_overlap
        for rows, shares, log_sums in self._choices(delta, interactions):
            z, weights = self.z[rows], self.weights[rows, None]
            expected = _products(z, shares @ self.x)
            value -= weights[:, 0] @ log_sums
            sums += shares.T @ (weights * np.column_stack([np.ones(len(z)), z, _products(z, z), expected]))
            between += expected.T @ (weights * expected)
            if known_overlap is None and is_rooted:
                overlap[rows] = shares * np.sqrt(weights)
            elif known_overlap is None:  # it cannot move the maximum, so single precision serves for a large one
                rooted = np.multiply(shares, np.sqrt(weights), dtype=np.float32 if shares.size > 2**18 else float)
                overlap += rooted.T @ rooted
        residents, predicted, squares, expected = np.split(sums, np.cumsum([1, types, types**2]), axis=1)

        within = (squares.T @ _products(self.x, self.x)).reshape(types, types, attributes, attributes)
        information = within.transpose(0, 2, 1, 3).reshape(between.shape) - between
        crossed = _products(predicted, self.x) - expected
        delta_gradient = self.sizes - residents[:, 0]
        solved = _solve_for_delta(residents[:, 0], overlap, np.column_stack([delta_gradient, crossed]))
        delta_slopes = -solved[:, 1:]
        inverse = np.linalg.inv(information + crossed.T @ delta_slopes)
        gradient = ((self.observed - predicted).T @ self.x).ravel()
        step = inverse @ (gradient + delta_slopes.T @ delta_gradient)
        delta_step = solved[:, 0] + delta_slopes @ step
        gain = float(delta_gradient @ delta_step + gradient @ step)
        return Point(float(value), delta_step, step, gain, inverse, delta_slopes, predicted, overlap)

    def maximum(self) -> Maximum:
        """Start where types do not matter. The likelihood is concave, so a step that loses is only too long."""
        delta, interactions = np.log(self.sizes), np.zeros((self.z.shape[1], self.x.shape[1]))
        length, total = 1.0, self.sizes.sum()
        point = self.at(delta, interactions, self.sizes[None] / np.sqrt(total))
        for iteration in range(MOST_STEPS):
            if abs(point.gain) < TOLERANCE * total:
                return Maximum(delta, interactions, point, iteration, True)
            trial = delta + length * point.delta_step, interactions + length * point.step.reshape(interactions.shape)
            try:
                found = self.at(*trial, point.overlap if point.gain < NEARBY * total else None)
            except np.linalg.LinAlgError:  # the step left some community with nobody
                found = None
            if found and found.value >= point.value - 1e-12 * total:
                (delta, interactions), point, length = trial, found, min(2 * length, 1.0)
            else:
                length /= 2
        return Maximum(delta, interactions, point, MOST_STEPS, False)

    def influence(self, maximum: Maximum) -> Array:
        """Each community's contribution to the error of B, (J, L M).

        Communities are the units, since one may suit a type in ways that the data omit. A community's score is its
        surplus of each type, times its attributes net of both sets of effects, and is scaled up by its leverage.
        """
        point = maximum.point
        scores = _products(self.observed - point.predicted, self.x)
        for rows, shares, _ in self._choices(maximum.delta, maximum.interactions):
            usual = _products(self.z[rows], shares @ self.x) + shares @ point.delta_slopes
            scores -= self.counts[rows].T @ usual - shares.T @ (self.weights[rows, None] * usual)
        design = np.sqrt(self.sizes)[:, None] * np.column_stack([np.ones(len(self.x)), self.x])
        leverage = np.sum(np.linalg.qr(design)[0] ** 2, axis=1).clip(max=MOST_LEVERAGE)
        return scores / (1 - leverage[:, None]) @ point.inverse
