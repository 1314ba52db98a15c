"""The chapters on the vertical model's estimators."""

from tiebout.engine.running import Finished
from tiebout.exhibits.numbers import number
from tiebout.exhibits.pieces import Chapter, Finding, Part
from tiebout.models.common.settings import Study
from tiebout.models.vertical.exhibits.estimates import estimate_chapter, search_tables
from tiebout.models.vertical.exhibits.stage1 import stage1_chapters
from tiebout.models.vertical.exhibits.welfare import welfare_chapter
from tiebout.models.vertical.results import Incidence, IndexFit
from tiebout.models.vertical.settings import Vertical
from tiebout.warnings import warn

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
    """The chapters on stage 1, each estimator, the searches and each scenario.

    Those on stage 1 and the searches also cover the families that build on this one.
    """
    result = stage1_chapters(study, finished)
    for model, (title, text) in MODELS.items():
        model_fits = finished.each(model, IndexFit)
        if model_fits:
            result.append(estimate_chapter(model, title, text, model_fits, study, finished))

    specs = {name: spec for name, spec in study.specifications.items() if isinstance(spec, Vertical)}
    fits = {}
    for name, spec in specs.items():
        fit = finished.each(spec.model, IndexFit).get(name)
        if fit:
            fits[name] = fit
    if fits:
        valuing = [scenario.valued_by for scenario in study.scenarios.values() if scenario.valued_by in fits]
        headline = valuing[0] if valuing else next(iter(fits))
        if not specs[headline].anchored_on():
            result[0].findings += _weight_findings(headline, specs[headline], fits[headline])
        text = "Check these before quoting a number."
        result.append(Chapter("How the estimates were reached", text, [*search_tables(fits)], part=Part.CHECKS))

    for name, incidence in finished.each("welfare", Incidence).items():
        result.append(welfare_chapter(name, study.scenarios[name], incidence, study.currency))
    return result


def _weight_findings(name: str, spec: Vertical, fit: IndexFit) -> list[Finding]:
    """A sentence for each amenity after the first, which says what it is worth in units of the first."""
    if fit.status == "not_converged":
        warning = warn("not_converged", "fit", "None of its numbers should be used.")
        return [Finding(f"Specification {name} did not converge.", [warning])]
    rows = fit.estimates.set_index("parameter")
    findings = []
    for amenity in spec.amenities[1:]:
        estimate, error, status = rows.loc[f"gamma_{amenity}", ["estimate", "std_error", "status"]]
        precision = "fixed" if status == "fixed" else f"standard error {number(error, 2)}"
        quality, direction = ("good", "more") if estimate > 0 else ("bad", "fewer")
        text = (
            f"One more unit of {amenity} is as {quality} as {number(abs(estimate))} {direction} units of "
            f"{spec.amenities[0]} ({precision}; specification {name})."
        )
        findings.append(Finding(text, [item for item in fit.warnings if item.subject == f"gamma_{amenity}"]))
    return findings
