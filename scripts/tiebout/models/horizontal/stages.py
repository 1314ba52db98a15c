"""The horizontal models' stages: the shared tastes, a partition for each income bin, and then their summary."""

from tiebout.models.common.stages import CROSS_CHECK, HEADLINE, SHARED_KEYS, Model, Stage, Subject, takes


def _income_bins(subject: Subject) -> list[dict[str, int]]:
    draws = subject.spec.draws or subject.planner.scale.draws
    return [{"number": number, "draws": draws} for number in range(subject.spec.income_bins)]


TASTES = Stage(
    "common_tastes",
    "horizontal.estimation.common_tastes.common_tastes",
    "shared",
    takes("area", "bads", "seed", settings=SHARED_KEYS),
)
REGIONS = takes("inputs", "incomes", "spec", "seed", tastes=TASTES)
PARTITION = Stage(
    "partition", "horizontal.estimation.partition.partition", "specification", REGIONS, large=True, parts=_income_bins
)
REFITS = Stage(
    "refits", "horizontal.sensitivity.refits", "specification", takes("area", "spec", "robustness", tastes=TASTES)
)
# It draws its own sample of regions, so it needs no partition.
SENSITIVITY = Stage(
    "sensitivity",
    "horizontal.sensitivity.sensitivity",
    "scenario",
    takes("area", "spec", "seed", tastes=TASTES, refits=REFITS, scenario=HEADLINE),
)


def _model(kind: str) -> Model:
    bins = REGIONS | takes(bins=PARTITION)
    estimate = Stage(kind, "horizontal.estimation.summary.partition_summary", "specification", bins)
    value = Stage(
        "wtp_bounds",
        "horizontal.welfare.equilibrium.wtp_bounds",
        "scenario",
        bins | takes("scenario", estimate=estimate),
    )
    return Model(estimate, value, SENSITIVITY, CROSS_CHECK, value_with_moving_costs=value, gives_bounds=True)


MODELS = {"horizontal": _model("horizontal"), "dual_market": _model("dual_market")}
