"""The hedonic benchmark's stages."""

from tiebout.models.common.stages import CROSS_CHECK, HEADLINE, Model, Stage, takes

ESTIMATE = Stage("hedonic", "hedonic.regression.fit_benchmark", "specification", takes("area", "spec", "bads"))
REFITS = Stage("refits", "hedonic.sensitivity.refits", "specification", takes("area", "spec", "robustness"))
VALUE = Stage("hedonic_wtp", "hedonic.welfare.value_policy", "scenario", takes("area", "scenario", estimate=ESTIMATE))
SENSITIVITY = Stage(
    "sensitivity", "common.linear_value.sensitivity", "scenario", takes("inputs", refits=REFITS, scenario=HEADLINE)
)
ANCHOR = Stage("anchor", "anchors.slopes.hedonic", "specification", takes("inputs", estimate=ESTIMATE, refits=REFITS))

MODELS = {"hedonic": Model(ESTIMATE, VALUE, SENSITIVITY, CROSS_CHECK, anchor=ANCHOR)}
