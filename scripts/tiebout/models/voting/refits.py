"""Majority rule's estimates under other indexes of amenities, samples and assumptions."""

from collections.abc import Iterator

from tiebout.housing.area import Area
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.sensitivity import Alternative, omissions, other_assumptions
from tiebout.models.vertical.refits import IndexRefits, other_indexes, refitted
from tiebout.models.voting.estimator import fit_both_stages
from tiebout.models.voting.results import VotingFit
from tiebout.models.voting.settings import Voting

MU_ALPHA_STEP = 0.5


def refits(area: Area, estimate: VotingFit, spec: Voting, setting: SensitivitySettings) -> IndexRefits:
    """The stage that estimates a specification again under each of its `alternatives`."""
    return refitted(area, estimate.fit, spec, setting, fit_both_stages, alternatives(area, spec, setting))


def alternatives(area: Area, spec: Voting, setting: SensitivitySettings) -> Iterator[Alternative]:
    """Yield the other indexes, fixed mu_alphas, samples and assumptions."""
    for item in other_indexes(area, spec, setting):
        if spec.conditions != "voting" or "controls" not in item.keys:  # controls need the locational conditions
            yield item
    value = spec.fixed.get("mu_alpha")
    if value is not None:
        for other in (value - MU_ALPHA_STEP, value + MU_ALPHA_STEP):
            yield Alternative(
                "the assumed mu_alpha", f"mu_alpha = {other:g}", {"fixed": spec.fixed | {"mu_alpha": other}}
            )
    yield from omissions(area.communities)
    yield from other_assumptions(area, setting.housing, spec.fixed)
