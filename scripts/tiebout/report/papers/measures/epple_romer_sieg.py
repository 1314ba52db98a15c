"""The statistics of Epple, Romer and Sieg's findings."""

from tiebout.inference.estimates import Slope
from tiebout.models.voting.results import VotingFit
from tiebout.report.papers.findings import Measured, Stages, over_communities, parameter, resting_on


def slope_of_tax_base(stages: Stages) -> Measured:
    """Only both sets of conditions together give phi2 a scale."""
    return parameter(stages.fit("ers_4", VotingFit), "phi2")


def weight_on_crime(stages: Stages) -> Measured:
    return parameter(stages.fit("ers_2", VotingFit), "gamma_crime")


def _elasticity(stages: Stages, name: str) -> Measured:
    fit = stages.fit("ers_1", VotingFit)
    slope = Slope.of(*fit.elasticities.set_index("elasticity").loc[name, ["estimate", "std_error"]])
    if fit.fit.status["sigma_alpha"] == "at_bound":
        return Measured(slope.value, remark="The spread of tastes, from which it follows, is at a bound of the search.")
    return resting_on(fit, Measured(slope.value, slope.lower, slope.upper))


def price_elasticity(stages: Stages) -> Measured:
    return _elasticity(stages, "price")


def income_elasticity(stages: Stages) -> Measured:
    return _elasticity(stages, "income, at a given tax price")


def gap_between_goods(stages: Stages) -> Measured:
    fit = stages.fit("ers_4", VotingFit)
    gaps = (fit.goods["g_voted"] / fit.goods["g"] - 1).abs().to_frame()
    found = over_communities(lambda towns: float(towns.median().iloc[0]), gaps)
    return resting_on(fit, found._replace(remark="Its interval takes the estimates as known."))
