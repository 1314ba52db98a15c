"""Where a study's keys, each valid alone, contradict each other."""

from collections.abc import Iterable, Iterator

from tiebout.errors import listing, suggestion
from tiebout.housing.settings import Hedonic
from tiebout.models.common.scenario import Scenario
from tiebout.models.common.settings import MAIN, Specification, Study
from tiebout.study.families import MODELS
from tiebout.tables.formulas.guard import formula_problems
from tiebout.tables.sections import Problem
from tiebout.tables.settings import Data


def inconsistencies(study: Study) -> Iterator[Problem]:
    """Every contradiction among a study's data, variants, specifications and scenarios. No table is read."""
    for variant in map(study.variant, study.variant_names()):
        if variant.exposure and not (variant.data.monitors and variant.data.exposed_table()):
            text = "it needs the monitors table, and sales, parts or communities. Name their files under data."
            yield Problem(("exposure",), text)
        if variant.data.crosswalk and not variant.data.parts:
            yield Problem(("data", "crosswalk"), "it places parts, so name the parts table too.")
        yield from _split_problems(variant.data)
        if variant.data.points and not variant.data.gives("communities"):
            yield Problem(("data", "points"), "they give columns to communities, so name the communities or parts too.")
        if variant.data.housing_stock and not (variant.data.gives("communities") and variant.data.sales):
            text = "it weights sales by community, so name the sales and communities tables too."
            yield Problem(("data", "housing_stock"), text)
    if MAIN in study.variants:
        yield Problem(("variants", MAIN), "this name stands for the study's own tables. Choose another.")
    yield from _hedonic_problems(study.hedonic)
    for name, changes in study.variants.items():
        yield from _under(("variants", name), _hedonic_problems(changes.hedonic))
    for name, spec in study.specifications.items():
        yield from _under(("specifications", name), _specification_problems(spec, study))
    for name, scenario in study.scenarios.items():
        yield from _under(("scenarios", name), _scenario_problems(scenario, study))


def _under(keys: tuple[str, ...], problems: Iterable[Problem]) -> Iterator[Problem]:
    """The same problems, with `keys` put in front of their own."""
    return (Problem(keys + problem.keys, problem.text) for problem in problems)


def _split_problems(data: Data) -> Iterator[Problem]:
    if not any(source.split for source in data.parts or ()):
        return
    if data.crosswalk:
        yield Problem(("data", "parts"), "split: area and the crosswalk both say where parts belong. Remove one.")
    elif not data.boundaries:
        yield Problem(("data", "parts"), "split: area needs the communities' polygons, so name the boundaries too.")


def _hedonic_problems(hedonic: Hedonic | None) -> list[Problem]:
    return [Problem(("hedonic", "formula"), text) for text in formula_problems(hedonic.formula)] if hedonic else []


def _specification_problems(spec: Specification, study: Study) -> Iterator[Problem]:
    if spec.variant not in (MAIN, *study.variants):
        yield Problem(("variant",), f"no variant is named '{spec.variant}'. {suggestion(spec.variant, study.variants)}")
    yield from spec.problems(study.variant(spec.variant))
    yield from _under(("anchor",), _anchor_problems(spec, study))


def _anchor_problems(spec: Specification, study: Study) -> Iterator[Problem]:
    anchor, amenities = spec.anchored_on(), spec.valued_amenities()
    if isinstance(anchor, dict):
        for amenity in sorted(anchor.keys() - set(amenities)):
            yield Problem((amenity,), f"not an amenity here. {suggestion(amenity, amenities)}")
    elif anchor and anchor not in study.specifications:
        yield Problem((), f"no specification is named '{anchor}'. {suggestion(anchor, study.specifications)}")
    elif anchor and not study.specifications[anchor].can_anchor:
        able = listing(model for model, kind in MODELS.items() if kind.can_anchor)
        yield Problem((), f"'{anchor}' gives no slope of prices. Name a specification whose model is one of {able}.")


def _anchored_amenities(spec: Specification, study: Study) -> list[str] | None:
    """Those that a specification's anchor has slopes for, or None if it has no anchor that can be found."""
    anchor = spec.anchored_on()
    if isinstance(anchor, dict):
        return list(anchor)
    source = study.specifications.get(anchor or "")
    return source.valued_amenities() if source else None


def _scenario_problems(scenario: Scenario, study: Study) -> Iterator[Problem]:
    target = scenario.valued_by
    spec = study.specifications.get(target)
    if spec is None:
        yield Problem(("specification",), f"none is named '{target}'. {suggestion(target, study.specifications)}")
        return
    yield from spec.scenario_problems(scenario)
    if any(scenario.moving_cost or ()) and not spec.has_moving_costs:
        able = listing(model for model, kind in MODELS.items() if kind.has_moving_costs)
        yield Problem(("moving_cost",), f"model {spec.model} cannot use it. Remove it, or use one of {able}.")
    anchored = _anchored_amenities(spec, study)
    for amenity in scenario.change:
        known = spec.valued_amenities()
        if amenity not in known:
            yield Problem(("change", amenity), f"not an amenity of '{target}'. {suggestion(amenity, known)}")
        elif anchored is not None and amenity not in anchored:
            text = (
                f"the anchor of '{target}' has no slope for {amenity}, only for {listing(anchored)}. Give it one, or "
                "value this change with another specification."
            )
            yield Problem(("change", amenity), text)
