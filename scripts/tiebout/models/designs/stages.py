"""The research designs' stages."""

from tiebout.models.common.stages import HEADLINE, Model, Stage, takes

BORDERS = Stage(
    "borders",
    "designs.estimation.borders.borders_of",
    "specification",
    takes("inputs", leave_out=lambda subject: subject.spec.leave_out),
    large=True,
)
CROSS_CHECK = Stage("cross_check", "common.cross_check.inputs_alone", "scenario", takes("inputs"))


def _design(kind: str, estimator: str, *settings: str, **reads: Stage) -> Model:
    """`settings` and `reads` are what the design needs beside the tables."""
    data = takes("inputs", "spec", *settings, **reads)
    estimate = Stage(kind, f"designs.estimation.{estimator}", "specification", data | takes("bads"))
    refits = Stage("refits", f"designs.sensitivity.{kind}_refits", "specification", data)
    valuing = data | takes("cost", "year", estimate=estimate, scenario=HEADLINE)
    return Model(
        estimate,
        Stage("design_wtp", "designs.welfare.value_policy", "scenario", valuing),
        Stage("sensitivity", "designs.sensitivity.sensitivity", "scenario", valuing | takes(refits=refits)),
        CROSS_CHECK,
        robustness=refits,
        anchor=Stage(
            "anchor", "anchors.slopes.design", "specification", takes("spec", "cost", estimate=estimate, refits=refits)
        ),
    )


GIVEN = Stage("given", "designs.estimation.given.as_given", "specification", takes("spec", "bads"))
_AT_GIVEN = takes("inputs", "spec", "cost", "year", estimate=GIVEN, scenario=HEADLINE)

MODELS = {
    "given": Model(
        GIVEN,
        Stage("design_wtp", "designs.welfare.value_given", "scenario", _AT_GIVEN),
        Stage("sensitivity", "designs.sensitivity.given_sensitivity", "scenario", _AT_GIVEN),
        CROSS_CHECK,
    ),
    "boundary": _design("boundary", "boundary_checks.fit_boundary", "cost", borders=BORDERS),
    "panel": _design("panel", "panel.fit_panel"),
    "rings": _design("rings", "rings.fit_rings"),
}
