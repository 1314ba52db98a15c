"""One step of an estimator, how to search for its optimum, and that search as the optimiser sees it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from tiebout.inference.fit import Fit
from tiebout.inference.moments import Equation, Moments
from tiebout.inference.parameters import Parameter, Searched, decode
from tiebout.numerics.arrays import Array, Values


@dataclass(frozen=True)
class Step:
    """One step of an estimator: its parameters, and the equations that they must fit.

    `residuals` maps values to the residuals of all the `equations`, stacked in order, and `feasible` says whether the
    model has a solution at them. `robust_weights` is passed to `Moments.reweigh`. Unless `j_is_chi_squared`, Hansen's J
    has no p-value.
    """

    name: str
    parameters: Sequence[Parameter]
    equations: list[Equation]
    residuals: Callable[[Values], Array]
    feasible: Callable[[Values], bool] = lambda values: True
    robust_weights: bool = False
    j_is_chi_squared: bool = True


@dataclass(frozen=True)
class Search:
    """How to search for a step's optimum.

    Attributes
    ----------
    units, weights
        The number of communities, J, and their weights if they are not all one.
    starts, seed
        The most starts to try, and the seed of the random ones.
    points
        An earlier fit's `optima`. If any is of this step's parameters, the search starts from each such one instead.
    quick
        Skip standard errors and diagnostics, as a bootstrap can.
    explore
        Also seek other values that fit about as well, and check each status against the profile.
    """

    units: int
    starts: int = 8
    seed: int = 0
    weights: Array | None = None
    points: list[Values] = field(default_factory=list)
    quick: bool = False
    explore: bool = False


class Problem:
    """A step as the optimiser sees it: functions of a point, with the earlier steps' values held as they are."""

    def __init__(self, step: Step, before: Fit, search: Search) -> None:
        parameters = [parameter for parameter in step.parameters if parameter.name not in before.values]
        self.step = step
        self.before = before
        self.parameters = parameters
        self.searched = [parameter for parameter in parameters if isinstance(parameter, Searched)]
        self.names = [parameter.name for parameter in self.searched]
        self.bounds = np.array([parameter.bounds for parameter in self.searched]).reshape(-1, 2).T
        self.moments = Moments(step.equations, search.units, search.weights)

        @lru_cache(maxsize=len(self.names) + 4)  # GMM's second step starts with the first's last derivatives
        def cached_residuals(point: bytes) -> Array:
            return step.residuals(decode(parameters, np.frombuffer(point), before.values))

        self._cached_residuals = cached_residuals

    def values_at(self, point: Array) -> Values:
        return decode(self.parameters, point, self.before.values)

    def objective(self, point: Array) -> Array:
        return self.moments.weighted(self._cached_residuals(point.tobytes()))

    def feasible(self, point: Array) -> bool:
        with np.errstate(all="ignore"):
            return self.step.feasible(self.values_at(point))
