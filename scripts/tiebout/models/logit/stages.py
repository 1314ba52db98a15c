"""Logit sorting's stages."""

from tiebout.models.common.stages import CROSS_CHECK, HEADLINE, SHARED_KEYS, Model, Stage, takes

TASTES = Stage("type_tastes", "logit.tastes.fit_tastes", "shared", takes("area", choices=SHARED_KEYS))
ESTIMATE = Stage(
    "logit",
    "logit.mean_utility.fit_logit",
    "specification",
    takes("area", "bads", tastes=TASTES, spec=lambda subject: subject.spec.model_copy(update={"anchor": None})),
)
REFITS = Stage(
    "refits", "logit.sensitivity.refits", "specification", takes("area", "spec", "robustness", tastes=TASTES)
)
VALUE = Stage(
    "logit_wtp", "logit.welfare.value_policy", "scenario", takes("area", "spec", "scenario", estimate=ESTIMATE)
)
SENSITIVITY = Stage(
    "sensitivity", "common.linear_value.sensitivity", "scenario", takes("inputs", refits=REFITS, scenario=HEADLINE)
)

MODELS = {"logit": Model(ESTIMATE, VALUE, SENSITIVITY, CROSS_CHECK)}
