"""How an optimiser's point becomes parameter values. Each parameter may use the values before it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tiebout.numerics.arrays import Array, Values


@dataclass(frozen=True)
class Searched:
    """A parameter with its own coordinate, scaled so that one unit is a large change.

    It counts as weakly identified when its standard error exceeds both `absolute` and `relative` times its size.
    Other values that fit about as well are sought if it is weak, or always if it is `explored`. If it `may_rest`
    at a bound, that bound is a model in its own right, and the other standard errors then take it as known. It is
    also weak when the parameter that it `trades_with` is, because its own error then holds only close by.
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
    values, coordinates = dict(known), iter(point)
    for parameter in parameters:
        if isinstance(parameter, Searched):
            values[parameter.name] = parameter.value(float(next(coordinates)), values)
        else:
            values[parameter.name] = parameter.value(values)
    return values
