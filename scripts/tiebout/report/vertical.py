"""The chapters on the vertical model's estimators."""

from collections.abc import Mapping
from typing import Any

from tiebout.data.settings import Study
from tiebout.records import Record
from tiebout.report.estimates import bootstrap_tables, estimates_table, search_tables
from tiebout.report.exhibits import Chapter, Finding, Plot, Table, labelled, number, stacked
from tiebout.report.stages import Stages
from tiebout.report.style import BLUE, ORANGE, panels, plain_numbers
from tiebout.report.voting import voting_exhibits, voting_findings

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
    "voting": (
        "Majority rule",
        "Each community spends what its pivotal voter wants, given how voters think that spending moves the price of "
        "housing (Epple, Romer and Sieg). Myopic voters think that nobody moves; utility takers foresee who will; the "
        "flexible slope is estimated. A binding limit on tax rates breaks this premise.",
    ),
}


def vertical_chapters(study: Study, stages: Stages) -> list[Chapter]:
    chapters = []
    for model, (title, text) in MODELS.items():
        if fits := stages.under(model):
            note = "; ".join(f"{name}: {_described(study.specifications[name])}" for name in fits) + "."
            table = estimates_table(f"estimates_{model}", f"Estimates: {model.replace('_', ' ')}", fits, note)
            chapters.append(
                Chapter(
                    title,
                    text,
                    [table, *bootstrap_tables(fits, stages), _goods(model, fits), *_correlations(model, fits)],
                )
            )
            if model == "voting":
                chapters[-1].exhibits += voting_exhibits(fits)
                chapters[-1].findings += voting_findings(fits)
    if fits := stages.under(*MODELS):
        valued = [scenario.specification for scenario in study.scenarios.values() if scenario.specification in fits]
        name = (valued or list(fits))[0]
        chapters[0].findings += _weights(name, study.specifications[name], fits[name])
        chapters.append(
            Chapter("How the estimates were reached", "Check these before quoting a number.", [*search_tables(fits)])
        )
    return chapters


def _described(spec: Any) -> str:
    words = [f"{getattr(spec, key)} {key}" for key in ("slope", "conditions", "form") if hasattr(spec, key)]
    estimator = getattr(spec, "estimator", "gmm")
    words.append(
        estimator.upper() + (f" on {' and '.join(['income rank', *spec.exogenous])}" if estimator == "gmm" else "")
    )
    words += [f"variant {spec.variant}"] * (spec.variant != "main") + ["ranked by income"] * (spec.rank == "income")
    return ", ".join(word.replace("_", " ") for word in words)


def _weights(name: str, spec: Any, fit: Record) -> list[Finding]:
    if fit.facts["status"] == "not_converged":
        return [Finding(f"Specification {name} did not converge.", ["None of its numbers should be used."])]
    rows, findings = fit.tables["estimates"].set_index("parameter"), []
    for amenity in spec.amenities[1:]:
        estimate, error, status = rows.loc[f"gamma_{amenity}", ["estimate", "std_error", "status"]]
        precision = "fixed" if status == "fixed" else f"standard error {number(error, 2)}"
        text = f"One more unit of {amenity} is as {'good' if estimate > 0 else 'bad'} as {number(abs(estimate))} "
        text += (
            f"{'more' if estimate > 0 else 'fewer'} units of {spec.amenities[0]} ({precision}; specification {name})."
        )
        findings.append(Finding(text, [item.text for item in fit.warnings if item.subject == f"gamma_{amenity}"]))
    return findings


def _goods(model: str, fits: Mapping[str, Record]) -> Plot:
    figure, all_axes = panels(len(fits), across=2 if len(fits) == 4 else 3)
    for axes, (name, fit) in zip(all_axes, fits.items()):
        goods = fit.tables["goods"]
        axes.plot(
            goods["rank"],
            goods["amenity_index"],
            "o",
            color=BLUE,
            alpha=0.6,
            markersize=2.5,
            label="Index of amenities",
        )
        axes.plot(goods["rank"], goods["g"], color=ORANGE, label="Implied by sorting")
        if "g_voted" in goods:
            axes.plot(goods["rank"], goods["g_voted"], "--", color="black", linewidth=1, label="Implied by voting")
        axes.set(title=name, xlabel="Rank of community")
        plain_numbers(axes.yaxis)
    all_axes[0].set_ylabel("Public good, g")
    figure.legend(
        *max((axes.get_legend_handles_labels() for axes in all_axes), key=lambda pair: len(pair[0])),
        loc="outside upper center",
        ncols=3,
    )
    note = "The gap between a point and the line is the community's unobserved public good."
    return Plot(f"public_goods_{model}", "Public good provision", figure, note)


def _correlations(model: str, fits: Mapping[str, Record]) -> list[Table]:
    frame = stacked(fits, "residual_correlations", "specification")
    if frame.empty:
        return []
    frame = frame.pivot(index="column", columns="specification", values="correlation").filter(list(fits)).reset_index()
    shown = labelled(frame.round(2), {"column": "Column"} | {name: name for name in fits})
    note = "A large correlation suggests an amenity that is missing from the index, or peer effects."
    return [
        Table(
            f"residual_correlations_{model}",
            "Correlation of the unobserved good with other columns",
            frame,
            note,
            shown,
            folded=True,
        )
    ]
