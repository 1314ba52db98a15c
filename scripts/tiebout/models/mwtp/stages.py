"""The stages of a hedonic MWTP function."""

from tiebout.models.common.stages import HEADLINE, SHARED_KEYS, Model, Stage, takes

GRADIENTS = Stage(
    "gradient", "mwtp.estimation.gradient.hedonic_gradient", "shared", takes("inputs", settings=SHARED_KEYS), large=True
)
DATA = takes("inputs", "spec", gradients=GRADIENTS)
ESTIMATE = Stage("mwtp", "mwtp.estimation.forms.mwtp_function", "specification", DATA)
REFITS = Stage("mwtp_refits", "mwtp.sensitivity.refits", "specification", DATA | takes(estimate=ESTIMATE), large=True)
VALUE = Stage("wtp_function", "mwtp.welfare.wtp_function", "scenario", DATA | takes("scenario", estimate=ESTIMATE))
SENSITIVITY = Stage(
    "sensitivity", "mwtp.sensitivity.sensitivity", "scenario", takes("inputs", "spec", refits=REFITS, scenario=HEADLINE)
)
CROSS_CHECK = Stage("cross_check", "mwtp.cross_check.cross_check", "scenario", DATA | takes(scenario=HEADLINE))

MODELS = {"mwtp": Model(ESTIMATE, VALUE, SENSITIVITY, CROSS_CHECK)}
