"""Majority rule under other choices."""

from tiebout.housing.area import Area
from tiebout.models.common.planning import SensitivitySettings
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Alternative, Sensitivity
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.refits import IndexRefits
from tiebout.models.vertical.sensitivity import revalued
from tiebout.models.voting.refits import alternatives
from tiebout.models.voting.results import VotingFit
from tiebout.models.voting.scenario import VotingPolicy
from tiebout.models.voting.settings import Voting


def sensitivity(
    area: Area, estimate: VotingFit, refits: IndexRefits, spec: Voting, scenario: Scenario, setting: SensitivitySettings
) -> Sensitivity:
    """The stage that finds a scenario's mean WTP under other indexes of amenities, and other fixed mu_alphas."""

    def policy(market: Market, item: Alternative) -> VotingPolicy:
        return VotingPolicy(market, spec.model_copy(update=item.keys), scenario)

    return revalued(area, estimate.fit, refits, policy, list(alternatives(area, spec, setting)))
