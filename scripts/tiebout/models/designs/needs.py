"""What the designs need from the tables."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from tiebout.errors import InputError, ModelError
from tiebout.housing.area import Area
from tiebout.models.common.needs import policy_needs
from tiebout.models.common.scenario import Scenario
from tiebout.models.designs.estimation.borders import borders_of
from tiebout.models.designs.estimation.boundary import Band, with_community_columns
from tiebout.models.designs.estimation.boundary_checks import coarse_coordinates
from tiebout.models.designs.estimation.changes import Changes
from tiebout.models.designs.estimation.rings import Surroundings
from tiebout.models.designs.homes import Spec, with_places_columns
from tiebout.models.designs.settings import Boundary, Given, Panel, Rings
from tiebout.tables.columns import POSITIVE, Tables, missing_problems, number_problems
from tiebout.tables.formulas.regressors import formula_needs
from tiebout.tables.geography.sale_places import swapped_coordinates
from tiebout.tables.locations.exposure import COORDINATES
from tiebout.tables.results import Inputs
from tiebout.warnings import ResultWarning


def specification_needs(name: str, spec: Spec, tables: Tables) -> Iterator[str]:
    if isinstance(spec, Given):
        if "sales" not in tables:
            yield from number_problems(tables["dwellings"], "value", POSITIVE)
        return
    if "sales" not in tables:
        yield f"model {spec.model} needs a sales table, or parts that have a value column. Name its file under data."
        return
    sales = tables["sales"]
    if isinstance(spec, Boundary):
        yield from number_problems(tables["communities"], spec.amenity)
        yield from missing_problems(sales, "community")
        yield from filter(None, [swapped_coordinates(tables)])
        if "shapes" not in tables:
            yield f"'{name}' needs the communities' polygons, and the boundaries have none of them. Check their names."
        sales = with_community_columns(sales, tables, spec) if "community" in sales else sales
    else:
        instruments = spec.instruments.get(spec.amenity, ()) if isinstance(spec, Panel) else ()
        for column in (*([] if spec.made_columns() else [spec.amenity]), spec.period, *instruments):
            yield from number_problems(sales, column)
    if not isinstance(spec, Panel) or spec.conley_km:
        for column, rule in COORDINATES.items():
            yield from number_problems(sales, column, rule, blanks=isinstance(spec, Rings))
    for column in dict.fromkeys(spec.identifiers()):
        yield from missing_problems(sales, column, blanks=column in spec.dates())
    yield from formula_needs(spec.formula, sales.assign(**dict.fromkeys(spec.own_columns, "")), absorbing=True)


def scenario_needs(name: str, scenario: Scenario, spec: Spec, tables: Tables) -> Iterator[str]:
    homes = tables.get("dwellings", tables.get("sales"))
    if homes is None:
        return
    if isinstance(spec, Boundary):
        yield from missing_problems(homes, "community", blanks=True)
    homes = with_places_columns(homes, tables, spec, scenario)
    yield from policy_needs(name, scenario, homes)
    for amenity, change in scenario.change.items():
        if isinstance(spec, Given) and change.add is None and amenity not in homes:
            yield f"key scenarios.{name}, {amenity}: no table gives its level today, so give its change with add."


def rehearse(spec: Spec, inputs: Inputs, area: Area | None) -> None:
    """Estimate the slope alone, so that any refusal is raised before a full run."""
    tables = dict(inputs.tables)
    if isinstance(spec, Given):
        return
    if isinstance(spec, Boundary):
        coarse_coordinates(tables["sales"], spec)
        band = Band.of(tables, borders_of(inputs, spec.leave_out), spec, spec.within)
        band.regress()
        band.sample.cluster_warnings("")
        return
    changes = (
        Changes.of(tables["sales"], spec) if isinstance(spec, Panel) else Surroundings.of(inputs, spec).changes(spec)
    )
    if changes.timing is None:
        changes.sample.cluster_warnings("")
    changes.regress()


def trial_keys(amenities: list[str], tables: Tables) -> dict[str, Any]:
    """The first amenity, with no controls."""
    if not amenities:
        raise InputError("it needs an amenity. List one under amenities.")
    return {"amenity": amenities[0], "controls": "1"}


def specification_warnings(spec: Spec, tables: Tables) -> list[ResultWarning]:
    with suppress(ModelError):  # `rehearse` raises it
        return coarse_coordinates(tables["sales"], spec) if isinstance(spec, Boundary) else []
    return []
