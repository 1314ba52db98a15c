"""The values that a parameter of the shared utility function may be fixed at."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from tiebout.errors import suggestion
from tiebout.tables.sections import Problem


class Domain(NamedTuple):
    """The open interval from `low` to `high`, in which a parameter must lie."""

    low: float = -math.inf
    high: float = math.inf


PREFERENCE_DOMAINS = {"rho": Domain(high=0), "nu": Domain(0, 2), "eta": Domain(-1, 1), "beta": Domain(low=0)}


def fixed_value_problems(fixed: Mapping[str, float], domains: Mapping[str, Domain]) -> Iterator[Problem]:
    """Yield a problem for each entry under `fixed` that is not a parameter, or lies outside its domain."""
    for name, value in fixed.items():
        domain = domains.get(name)
        if domain is None:
            yield Problem(("fixed", name), f"not a parameter of this model. {suggestion(name, domains)}")
        elif not domain.low < value < domain.high:
            text = f"it should lie strictly between {domain.low} and {domain.high}, but it is {value}."
            yield Problem(("fixed", name), text)
