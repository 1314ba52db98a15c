"""How an optimiser's point becomes parameter values. Each parameter may use the values before it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tiebout.numerics.arrays import Array, Values


@dataclass(frozen=True)
class Searched:
    """A parameter with its own coordinate in the search, scaled so that one unit is a large change.

    Attributes
    ----------
    value
        Gives the parameter from its coordinate and the values before it.
    start, bounds, scatter
        The coordinate's default start, its limits, and the standard deviation of its random starts.
    absolute, relative
        It is weakly identified when its standard error exceeds both `absolute`, and `relative` times its size.
    explored
        Seek other values that fit about as well, even if it is not weak.
    may_rest
        A bound is a model in its own right, so at one the other standard errors take this parameter as known.
    trades_with
        A parameter whose weakness makes this one weak too, because its own error then holds only close by.
    """

    name: str
    value: Callable[[float, Values], float]
    start: float
    bounds: tuple[float, float]
    scatter: float
    absolute: float = 0.0
    relative: float = 0.0
    explored: bool = False
    may_rest: bool = False
    trades_with: str | None = None

    def error_limit(self, value: float) -> float:
        """The largest standard error at which an estimate of `value` is not weak."""
        return max(self.absolute, self.relative * abs(value))


@dataclass(frozen=True)
class Derived:
    """A parameter that follows from others. It is weak if they are, or if its error is over `relative` of its size."""

    name: str
    value: Callable[[Values], float]
    parents: tuple[str, ...]
    relative: float = float("inf")


Parameter = Searched | Derived


def decode(parameters: Sequence[Parameter], point: Array, known: Values) -> Values:
    """The `known` values, and those of `parameters` at `point`, which has a coordinate for each searched one."""
    values = dict(known)
    coordinates = iter(point)
    for parameter in parameters:
        if isinstance(parameter, Searched):
            values[parameter.name] = parameter.value(float(next(coordinates)), values)
        else:
            values[parameter.name] = parameter.value(values)
    return values
