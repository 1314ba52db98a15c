"""The stages of majority rule, which shares the vertical model's first."""

from tiebout.models.common.stages import CROSS_CHECK, HEADLINE, Model, Stage, takes
from tiebout.models.vertical.stages import ESTIMATING, STAGE1, bootstrap_of

ESTIMATE = Stage("voting", "voting.analysis.voting", "specification", ESTIMATING | takes(first_stage=STAGE1))
BOOTSTRAP = bootstrap_of(ESTIMATE, "voting.estimator.bootstrap")
REFITS = Stage(
    "refits", "voting.sensitivity.refits", "specification", takes("area", "spec", "robustness", estimate=ESTIMATE)
)
VALUE = Stage(
    "revote",
    "voting.scenario.revote",
    "scenario",
    takes("area", "spec", "scenario", estimate=ESTIMATE, batches=BOOTSTRAP),
)
SENSITIVITY = Stage(
    "sensitivity", "voting.sensitivity.sensitivity", "scenario", takes("area", "spec", refits=REFITS, scenario=HEADLINE)
)

MODELS = {"voting": Model(ESTIMATE, VALUE, SENSITIVITY, CROSS_CHECK, BOOTSTRAP)}
