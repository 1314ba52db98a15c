"""Majority rule under other choices."""

from collections.abc import Iterator

from tiebout.housing.area import Area
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Alternative, Sensitivity
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.sensitivity import other_indexes, refitted
from tiebout.models.voting.estimator import fit_both_stages
from tiebout.models.voting.results import VotingFit
from tiebout.models.voting.scenario import VotingPolicy
from tiebout.models.voting.settings import Voting

MU_ALPHA_STEP = 0.5


def sensitivity(
    area: Area, estimate: VotingFit, spec: Voting, scenario: Scenario, setting: SensitivitySettings
) -> Sensitivity:
    """The stage that finds a scenario's mean WTP under other indexes of amenities, and other fixed mu_alphas."""

    def policy(market: Market, item: Alternative) -> VotingPolicy:
        return VotingPolicy(market, spec.model_copy(update=item.keys), scenario)

    return refitted(area, estimate.fit, spec, setting, fit_both_stages, policy, _alternatives(area, spec, setting))


def _alternatives(area: Area, spec: Voting, setting: SensitivitySettings) -> Iterator[Alternative]:
    for item in other_indexes(area, spec, setting):
        if spec.conditions != "voting" or "controls" not in item.keys:  # controls need the locational conditions
            yield item
    value = spec.fixed.get("mu_alpha")
    if value is not None:
        for other in (value - MU_ALPHA_STEP, value + MU_ALPHA_STEP):
            yield Alternative(
                "the assumed mu_alpha", f"mu_alpha = {other:g}", {"fixed": spec.fixed | {"mu_alpha": other}}
            )
