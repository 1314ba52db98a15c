"""The stages of majority rule."""

from functools import partial

from tiebout.housing.area import Area
from tiebout.housing.settings import HousingSettings
from tiebout.inference.bootstrap import Batch, gathered
from tiebout.models.common.scenario import Scenario
from tiebout.models.vertical.estimation.bootstrap import resample
from tiebout.models.vertical.estimation.market import Market
from tiebout.models.vertical.results import FirstStage, Incidence
from tiebout.models.vertical.welfare.scenario import value_scenario
from tiebout.models.voting.analysis import voting_result
from tiebout.models.voting.estimator import fit_both_stages, fit_voting
from tiebout.models.voting.results import VotingFit
from tiebout.models.voting.scenario import VotingPolicy
from tiebout.models.voting.settings import Voting


def voting(area: Area, first_stage: FirstStage, spec: Voting, seed: int, bads: list[str]) -> VotingFit:
    """The second stage (see `fit_voting`), with the tests of myopia, elasticities and pivotal voters."""
    market = Market(area, spec.rank)
    fit = fit_voting(market, first_stage.fit, spec, market.search(spec.starts, seed, explore=True))
    return voting_result(market, first_stage.fit, fit, spec, bads)


def bootstrap(
    area: Area, estimate: VotingFit, spec: Voting, housing: HousingSettings, first: int, stop: int, seed: int
) -> Batch:
    """Fit both stages again on the bootstrap samples numbered from `first` up to `stop`."""
    refit = partial(fit_both_stages, spec=spec, seed=seed)
    return resample(area, housing, estimate.fit, refit, range(first, stop), seed)


def revote(area: Area, estimate: VotingFit, batches: list[Batch], spec: Voting, scenario: Scenario) -> Incidence:
    """WTP for a scenario in money a year, with a new vote, and with intervals from the bootstrap's `batches`."""
    return value_scenario(VotingPolicy(Market(area), spec, scenario), estimate.fit, gathered(batches))
