"""Look beyond an optimum for other values that fit about as well, and hold the standard errors to them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import brentq

from tiebout.inference.estimates import Z_95
from tiebout.inference.fit import Fit, worst
from tiebout.inference.optimiser import Optimum, minimise
from tiebout.inference.parameters import decode
from tiebout.inference.problem import Problem
from tiebout.inference.profile import flat_points, profile_ends
from tiebout.numerics.arrays import Array, Values
from tiebout.warnings import diagnostic, warn


def with_alternatives(problem: Problem, fit: Fit, best: Optimum) -> Fit:
    """Add alternatives: the ends of this step's profile intervals, and the earlier steps' alternatives refitted."""
    step = problem.step
    explored = [k for k, item in enumerate(problem.searched) if item.explored or fit.status[item.name] != "ok"]
    variance = problem.moments.variance(step.residuals(fit.values), len(problem.names))
    with (
        diagnostic(f"{step.name}: the search for values that fit about as well", fit.warnings),
        np.errstate(all="ignore"),
    ):
        ends = profile_ends(problem.objective, best, problem.bounds, problem.feasible, explored, variance)
        own = [problem.values_at(end) for end in ends]
        refitted = [_refitted(problem, other, best) for other in problem.before.alternatives]
        fit = replace(fit, alternatives=own + [values for values in refitted if values])
    return fit


def _refitted(problem: Problem, other: Values, best: Optimum) -> Values | None:
    """Fit this step again, given `other` values of the earlier steps. None if that does not converge."""
    step, before = problem.step, problem.before
    known = {
        name: value if before.status[name] == "fixed" else other.get(name, value)
        for name, value in before.values.items()
    }
    values_at = partial(decode, problem.parameters, known=known)
    found = minimise(
        lambda point: problem.moments.weighted(step.residuals(values_at(point))),
        best.point,
        problem.bounds,
        lambda point: step.feasible(values_at(point)),
        1e-8,
    )
    return values_at(found.point) if found.converged else None


def checked_by_profile(problem: Problem, fit: Fit, best: Optimum) -> Fit:
    """A standard error describes the objective only close by. Widen any that a distant value contradicts."""
    # Values further away than this make a parameter weak, and are far outside its interval.
    far = {
        item.name: Z_95 * max(item.error_limit(fit.values[item.name]), 2 * fit.std_error(item.name))
        for item in problem.searched
    }

    def by_unit(point: Array) -> Array:
        return problem.moments.unit_objectives(problem.step.residuals(problem.values_at(point)))

    found: list[Values] = []
    for k, name in enumerate(problem.names):
        for bound in problem.bounds[:, k] if fit.status[name] == "ok" else ():
            with np.errstate(all="ignore"):
                held_at = _ever_further(problem, best.point, k, bound, far[name])
                points = flat_points(problem.objective, by_unit, best, problem.bounds, problem.feasible, k, held_at)
                found += map(problem.values_at, points)
    for name in problem.names if found else ():
        furthest = max(found, key=lambda values: abs(values[name] - fit.values[name]))
        distance = abs(furthest[name] - fit.values[name])
        if distance > 0.99 * far[name]:
            text = (
                f"{problem.step.name}: {name} = {furthest[name]:.3g} fits about as well as {fit.values[name]:.3g}, "
                f"so its standard error is widened from {fit.std_error(name):.2g} to reach that value."
            )
            fit = replace(
                fit,
                status=fit.status | {name: worst([fit.status[name], "weak"])},
                least_errors=fit.least_errors | {name: distance / Z_95},
                alternatives=[*fit.alternatives, furthest],
            ).warned([warn("flat_profile", name, text)])
    return fit


def _ever_further(problem: Problem, point: Array, k: int, bound: float, distance: float) -> Iterator[float]:
    """The coordinates, on the way to a `bound`, that move parameter `k` by once, twice and four times a `distance`."""
    name = problem.names[k]
    own = problem.values_at(point)[name]

    def moved(coordinate: float) -> float:
        return abs(problem.values_at(np.where(np.arange(len(point)) == k, coordinate, point))[name] - own)

    for multiple in (1, 2, 4):
        if not multiple * distance < moved(bound) < np.inf:
            return
        yield brentq(lambda x, target: moved(x) - target, point[k], bound, (multiple * distance,), xtol=1e-6)
