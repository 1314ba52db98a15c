"""Where a study's keys, each valid alone, contradict each other. Each problem is a key and a sentence."""

import math
from collections.abc import Iterator

from tiebout.data.formula_guard import formula_columns, formula_problems
from tiebout.data.settings import MAIN, AnySpecification, DualMarket, Mwtp, Study, Tastes, Vertical, Voting
from tiebout.data.suggestions import suggestion

_ANY, _POSITIVE, _NEGATIVE = (-math.inf, math.inf), (0, math.inf), (-math.inf, 0)
_DOMAINS = {
    "mu_y": _ANY,
    "sigma_y": _POSITIVE,
    "mu_alpha": _ANY,
    "sigma_alpha": _POSITIVE,
    "lambda": (-1, 1),
    "rho": _NEGATIVE,
    "rho_over_sigma_alpha": _NEGATIVE,
    "nu": (0, 2),
    "eta": (-1, 1),
    "beta": _POSITIVE,
    "g1": _POSITIVE,
}


def inconsistencies(study: Study) -> Iterator[tuple[str, str]]:
    for variant in map(study.variant, study.variant_names()):
        if variant.exposure and not (variant.data.monitors and variant.data.sales):
            yield "exposure", "it needs the monitors and sales tables. Name their files under data."
        if variant.data.housing_stock and not (variant.data.communities and variant.data.sales):
            yield "data.housing_stock", "it weights sales by community, so name the sales and communities tables too."
    if MAIN in study.variants:
        yield f"variants.{MAIN}", "this name stands for the study's own tables. Choose another."
    for key, hedonic in [("", study.hedonic), *((f"variants.{n}.", v.hedonic) for n, v in study.variants.items())]:
        for problem in formula_problems(hedonic.formula) if hedonic else []:
            yield f"{key}hedonic.formula", problem
    for name, spec in study.specifications.items():
        key = f"specifications.{name}"
        if spec.variant not in (MAIN, *study.variants):
            yield f"{key}.variant", f"no variant is named '{spec.variant}'. {suggestion(spec.variant, study.variants)}"
        yield from ((key + part, text) for part, text in _specification_problems(spec, study.variant(spec.variant)))
    for name, scenario in study.scenarios.items():
        key, target = f"scenarios.{name}", scenario.specification
        if target not in study.specifications:
            yield f"{key}.specification", f"none is named '{target}'. {suggestion(target, study.specifications)}"
            continue
        spec = study.specifications[target]
        votes = isinstance(spec, Voting) and spec.conditions != "locational"
        if isinstance(spec, Voting) and not votes:
            yield (
                f"{key}.specification",
                "a new vote needs the voting conditions. Use conditions: both, or model: two_stage.",
            )
        if scenario.transfer and (not votes or scenario.transfer.scale is not None):
            yield (
                f"{key}.transfer",
                "a transfer needs model: voting, and an amount for each household under add or column.",
            )
        if votes and "spending" in scenario.change:
            yield f"{key}.change.spending", "spending is voted on. Give a transfer instead, or use model: two_stage."
        for amenity in scenario.change:
            if amenity not in spec.amenities:
                yield f"{key}.change.{amenity}", f"not an amenity of '{target}'. {suggestion(amenity, spec.amenities)}"


def _specification_problems(spec: AnySpecification, study: Study) -> Iterator[tuple[str, str]]:
    if isinstance(spec, Mwtp):
        yield from _mwtp_problems(spec, study)
        return
    needed = ["communities", "incomes", *["households"] * bool(getattr(spec, "subgroup", None))]
    for table in needed + ["households", "wages", "commutes"] * isinstance(spec, DualMarket):
        if getattr(study.data, table) is None:
            yield "", f"model {spec.model} needs the {table} table. Name its file under data."
    if not spec.amenities:
        yield "", "no amenities are named. List them under amenities, a good first."
    elif spec.amenities[0] in study.bads and isinstance(spec, Vertical):
        yield ".amenities", f"the first amenity has weight one, so it must be a good, not '{spec.amenities[0]}'."
    domains = _DOMAINS | {f"gamma_{amenity}": _ANY for amenity in spec.amenities[1:]}
    if isinstance(spec, Voting):
        domains |= dict.fromkeys(
            ["phi1", "phi2"] * (spec.slope == "flexible" and spec.conditions != "locational"), _ANY
        )
        yield from _voting_problems(spec)
    if isinstance(spec, Tastes):
        domains = {name: _DOMAINS[name] for name in ("rho", "nu", "eta", "beta")}
        named = {"shift": spec.shift, "caps": set(spec.caps) - {"xi"}, "endogenous": filter(None, [spec.endogenous])}
        for key, names in named.items():
            for name in set(names) - set(spec.amenities):
                yield f".{key}", f"'{name}' is not one of its amenities. {suggestion(name, spec.amenities)}"
        if "xi" in spec.amenities:
            yield ".amenities", "xi is the name of the unobserved good. Rename the column, or give it under the key xi."
    for name, value in spec.fixed.items():
        if name not in domains:
            yield f".fixed.{name}", f"not a parameter of this model. {suggestion(name, domains)}"
        elif not domains[name][0] < value < domains[name][1]:
            yield (
                f".fixed.{name}",
                "it should lie strictly between {} and {}, but it is {}.".format(*domains[name], value),
            )
        elif name in getattr(spec, "free", []):
            yield f".fixed.{name}", "it is also listed under free. Remove one."
    if {"rho", "sigma_alpha", "rho_over_sigma_alpha"} <= set(spec.fixed):
        yield ".fixed", "any two of rho, sigma_alpha and rho_over_sigma_alpha fix the third. Remove one."


def _mwtp_problems(spec: Mwtp, study: Study) -> Iterator[tuple[str, str]]:
    if study.data.sales is None:
        yield "", "model mwtp needs the sales table. Name its file under data."
    if problems := list(formula_problems(f"log(price) ~ {spec.controls or 1}")):
        yield ".controls", problems[0]
    else:
        others = "+".join(term for term in (spec.controls or "").split("+") if term.strip(" `") not in spec.amenity)
        for amenity in set(formula_columns(f"~ {others.strip() or 1}")) & set(spec.amenity):
            yield ".controls", f"'{amenity}' is the amenity, whose shape is set by gradient. Give controls without it."
    if len(set(spec.amenity + spec.buyers)) < len(spec.amenity + spec.buyers):
        yield ".buyers", "a column is named twice among amenity and buyers."
    if len(spec.amenity) > 1 and spec.form == "multiplicative":
        yield ".form", "the multiplicative form takes one amenity."
    exact = set(spec.by_market) | (set() if spec.buyers else {"buyers"}) == {"intercept", "buyers"}
    if spec.estimator == "ils" and not (
        exact and spec.gradient == "quadratic" and spec.form == "linear" and len(spec.amenity) == 1
    ):
        yield (
            ".estimator",
            "indirect least squares needs one amenity, gradient: quadratic, and by_market: [intercept, buyers].",
        )


def _voting_problems(spec: Voting) -> Iterator[tuple[str, str]]:
    if spec.conditions == "voting":
        if (
            spec.slope == "flexible"
            and "mu_alpha" not in spec.fixed
            and not (spec.fixed.get("phi1") or spec.fixed.get("phi2"))
        ):
            yield (
                ".fixed",
                "mu_alpha is not identified: with a flexible slope, voting gives only exp(mu_alpha) times phi1 "
                "and phi2. "
                "Fix it, as in fixed: {mu_alpha: -2.5}, or use conditions: both.",
            )
        if "g1" in spec.fixed:
            yield ".fixed.g1", "the voting conditions determine g1. Remove it."
    if spec.slope == "utility_taking" and spec.rank != "price":
        yield ".rank", "the utility-taking slope needs prices that ascend. Use rank: price."
