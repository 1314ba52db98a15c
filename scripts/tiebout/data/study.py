"""Load a study file, and list everything in it that is wrong."""

import difflib
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import ValidationError

from tiebout.data import settings
from tiebout.data.formula_guard import formula_columns, formula_problems
from tiebout.data.settings import MAIN, AnySpecification, DualMarket, Mwtp, Study, Tastes, Vertical, Voting
from tiebout.errors import InputError, listing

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


class _Loader(yaml.SafeLoader):
    """Refuses a key given twice, which YAML would let replace the first."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        keys = [key.value for key, _ in node.value]
        for position, (key, _) in enumerate(node.value):
            if key.value in keys[:position]:
                raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
        return super().construct_mapping(node, deep)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The nearest choices to a word that is not among them, or else all of them."""
    choices = list(choices)
    by_case = {choice.casefold(): choice for choice in choices}
    near = [f"'{by_case[match]}'" for match in difflib.get_close_matches(word.casefold(), by_case, n=2)]
    return f"Did you mean {' or '.join(near)}?" if near else f"Choose from: {listing(choices, 20) or 'nothing yet'}."


def load_study(path: str | Path) -> Study:
    """Read and check a study file. Its tables' paths come back absolute, unless a `source` makes the tables."""
    path = Path(path)
    try:
        content = yaml.load(path.read_bytes(), _Loader)
    except OSError as error:
        raise InputError(f"{path}: cannot read the study file ({error.strerror}). Check the path.") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}. Check indentation and quotes.") from None
    except yaml.YAMLError:
        raise InputError(f"{path}: not readable as text. Save the study file as UTF-8.") from None
    study = parse_study(content, str(path))
    return study if study.source else anchored(study, path.resolve().parent)


def anchored(study: Study, folder: Path) -> Study:
    """The study with its relative paths taken from `folder`."""
    study = study.model_copy(deep=True)
    for data in [study.data, *(variant.data for variant in study.variants.values())]:
        for files in data.files().values():
            for source in files:
                source.file = str(folder / Path(source.file).expanduser())
    return study


def parse_study(content: Any, origin: str) -> Study:
    """Check a study given as plain data, and fill in the settings that default to other settings."""
    if not isinstance(content, dict):
        raise InputError(f"{origin}: a study is a set of keys, such as 'name: my_metro'.")
    try:
        study = Study.model_validate(content)
    except ValidationError as error:
        raise InputError(*(f"{origin}, {_explain(item)}" for item in error.errors())) from None
    _fill_defaults(study)
    if problems := [f"{origin}, key {key}: {text}" for key, text in _inconsistencies(study)]:
        raise InputError(*dict.fromkeys(problems))
    return study


def _explain(error: Any) -> str:
    location = [str(part) for part in error["loc"] if part != "[key]"]
    sections = [cls for cls in vars(settings).values() if isinstance(cls, type) and issubclass(cls, settings.Section)]
    if location[0] == "specifications" and len(location) > 3:
        model = location.pop(2)
        models = [cls for cls in sections if "model" in cls.model_fields]
        sections = [cls for cls in models if model in get_args(cls.model_fields["model"].annotation)] or sections
    if error["type"] == "extra_forbidden":
        known = {key for cls in ([Study] if len(location) == 1 else sections) for key in cls.model_fields}
        text = f"unknown key. {suggestion(location[-1], sorted(known - {location[-1]}))}"
    elif error["type"] == "missing":
        text = "this key is required. Add it."
    elif error["type"] == "union_tag_not_found":
        text = "say which model to estimate, as in 'model: two_stage'."
    elif error["type"] == "string_pattern_mismatch":
        text = f"{error['input']!r} is not a usable name. Use at most 64 letters, digits, '_' and '-'."
    else:
        found = "" if isinstance(error["input"], dict) else f", but it is {error['input']!r}"
        text = error["msg"].removeprefix("Value error, ").replace("Input should", "it should") + found + "."
    return f"key {'.'.join(location)}: {text}"


def _fill_defaults(study: Study) -> None:
    sorting = [spec for spec in study.specifications.values() if isinstance(spec, Vertical | Tastes)]
    for spec in sorting:
        spec.amenities = spec.amenities or study.amenities
        if isinstance(spec, Voting):
            spec.amenities = list(dict.fromkeys(["spending", *spec.amenities]))
        if isinstance(spec, Vertical) and spec.exogenous is None:
            spec.exogenous = spec.amenities[1:]
    for other in study.specifications.values():
        if isinstance(other, Mwtp) and other.controls is None and (hedonic := study.variant(other.variant).hedonic):
            other.controls = hedonic.formula.partition("~")[2].strip()
    if study.demand.instruments is None:
        study.demand.instruments = study.amenities
    # An Engel-curve index should rest on the elasticity that the specifications fix, if they agree on one.
    etas = {spec.fixed["eta"] for spec in sorting if "eta" in spec.fixed}
    if "eta" not in study.assumed.model_fields_set and len(etas) == 1 and -1 < min(etas) <= 0:
        study.assumed.eta = min(etas)


def _inconsistencies(study: Study) -> Iterator[tuple[str, str]]:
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
