"""Robustness checks of a model whose mean WTP is linear in the changes, as the benchmark's and logit sorting's are."""

from dataclasses import dataclass, field, replace
from itertools import chain

import pandas as pd

from tiebout.engine.results import Result
from tiebout.models.common.anchor import Anchor
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Alternative, Sensitivity, attempt
from tiebout.numerics.arrays import Array, Values
from tiebout.tables.policy import amenity_changes
from tiebout.tables.results import Inputs


@dataclass(frozen=True)
class LinearValue:
    """One more unit of amenity k in community j adds slopes[k] * per_slope[j] + offsets[k][j] to mean WTP."""

    slopes: Values
    per_slope: Array
    offsets: dict[str, Array] = field(default_factory=dict)

    def mean_wtp(self, changes: pd.DataFrame) -> float:
        per_unit = {name: self.slopes[name] * self.per_slope + self.offsets.get(name, 0.0) for name in changes}
        return float(sum(changes[name].to_numpy(float) @ values for name, values in per_unit.items()))


@dataclass(kw_only=True)
class LinearRefits(Result):
    """The first alternative is as specified."""

    alternatives: list[Alternative[LinearValue]]


def sensitivity(inputs: Inputs, refits: LinearRefits, scenario: Scenario, anchor: Anchor | None = None) -> Sensitivity:
    """Mean WTP over all communities, even where an estimate omits some. An anchor's slopes replace the model's."""
    changes = amenity_changes(inputs.communities, scenario.change)
    first, *others = refits.alternatives

    def mean_wtp(value: LinearValue) -> float:
        return (replace(value, slopes=anchor.column("slope").to_dict()) if anchor else value).mean_wtp(changes)

    def at_slopes(slopes: Values) -> float:
        assert first.content
        return replace(first.content, slopes=slopes).mean_wtp(changes)

    of_anchor = attempt(anchor.alternatives if anchor else (), at_slopes)
    return Sensitivity.of_means(chain(attempt([first], mean_wtp), of_anchor, attempt(others, mean_wtp)))
