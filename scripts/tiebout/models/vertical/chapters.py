"""The chapters on the vertical model's estimators."""

from tiebout.caveats import grave
from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import number
from tiebout.exhibits.pieces import Chapter, Finding, Part
from tiebout.models.common.settings import Study
from tiebout.models.vertical.exhibits.estimates import estimate_chapter, search_tables
from tiebout.models.vertical.exhibits.stage1 import stage1_chapters
from tiebout.models.vertical.exhibits.welfare import welfare_chapter
from tiebout.models.vertical.results import Incidence, IndexFit
from tiebout.models.vertical.settings import Vertical

MODELS = {
    "two_stage": (
        "Stage 2: what the public good is made of",
        "Households on the boundary between two communities are indifferent, so each step up in price reveals a step "
        "up in the public good, g. Stage 2 finds the tastes and weights under which that g is closest to a weighted "
        "sum of the amenities (Epple and Sieg). Standard errors carry those of housing demand and of stage 1.",
    ),
    "joint": (
        "Joint estimation",
        "All parameters are estimated at once, by matching income quantiles, rent quantiles and the index of public "
        "goods (Sieg, Smith, Banzhaf and Walsh). The housing-only form leaves incomes out, and treats the income that "
        "matters as unobserved.",
    ),
}


def chapters(study: Study, finished: Finished) -> list[Chapter]:
    """Stage 1 and the checks also cover the families that build on this one."""
    result = stage1_chapters(study, finished)
    for model, (title, text) in MODELS.items():
        if own := finished.each(model, IndexFit):
            result.append(estimate_chapter(model, title, text, own, study, finished))
    specs = {name: spec for name, spec in study.specifications.items() if isinstance(spec, Vertical)}
    fits = {name: fit for name, spec in specs.items() if (fit := finished.each(spec.model, IndexFit).get(name))}
    if fits:
        valued = [scenario.valued_by for scenario in study.scenarios.values() if scenario.valued_by in fits]
        name = (valued or list(fits))[0]
        result[0].findings += _weights(name, specs[name], fits[name])
        text = "Check these before quoting a number."
        result.append(Chapter("How the estimates were reached", text, [*search_tables(fits)], part=Part.CHECKS))
    return result + [
        welfare_chapter(name, study.scenarios[name], item, study.currency)
        for name, item in finished.each("welfare", Incidence).items()
    ]


def _weights(name: str, spec: Vertical, fit: IndexFit) -> list[Finding]:
    if fit.status == "not_converged":
        return [
            Finding(
                f"Specification {name} did not converge.",
                [grave("not_converged", "fit", "None of its numbers should be used.")],
            )
        ]
    rows, findings = fit.estimates.set_index("parameter"), []
    for amenity in spec.amenities[1:]:
        estimate, error, status = rows.loc[f"gamma_{amenity}", ["estimate", "std_error", "status"]]
        precision = "fixed" if status == "fixed" else f"standard error {number(error, 2)}"
        text = f"One more unit of {amenity} is as {'good' if estimate > 0 else 'bad'} as {number(abs(estimate))} "
        text += (
            f"{'more' if estimate > 0 else 'fewer'} units of {spec.amenities[0]} ({precision}; specification {name})."
        )
        findings.append(Finding(text, [item for item in fit.warnings if item.subject == f"gamma_{amenity}"]))
    return findings
