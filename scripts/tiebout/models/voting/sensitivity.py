"""Majority rule's robustness checks: the vertical model's, and other values of a fixed mu_alpha."""

from tiebout.housing.area import Area
from tiebout.models.common.alternatives import Departure, assumption
from tiebout.models.common.planning import Robustness
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.sensitivity import Sensitivity, attempt
from tiebout.models.vertical.sensitivity import IndexRefits, Refit, other_indexes, refitted
from tiebout.models.voting.estimator import fit_both_stages
from tiebout.models.voting.results import VotingFit
from tiebout.models.voting.scenario import VotingPolicy
from tiebout.models.voting.settings import Voting

MU_ALPHA_STEP = 0.5


def refits(area: Area, estimate: VotingFit, spec: Voting, robustness: Robustness) -> IndexRefits:
    own = list(other_indexes(area, spec, robustness, controls=spec.conditions != "voting"))  # they need locations
    for step in (-MU_ALPHA_STEP, MU_ALPHA_STEP) if "mu_alpha" in spec.fixed else ():
        other = spec.fixed["mu_alpha"] + step
        departure = Departure({"fixed": spec.fixed | {"mu_alpha": other}})
        own.append(assumption("the assumed mu_alpha", f"mu_alpha = {other:g}", departure))
    return refitted(area, estimate.fit, spec, robustness, fit_both_stages, own)


def sensitivity(area: Area, refits: IndexRefits, spec: Voting, scenario: Scenario) -> Sensitivity:
    def wtp(refit: Refit) -> float:
        return refit.mean_wtp(VotingPolicy(refit.market(area), spec.model_copy(update=refit.keys), scenario))

    return Sensitivity.of_means(attempt(refits.alternatives, wtp))
