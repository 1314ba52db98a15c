"""The kinds of place in a panel, and the one within which its amenity changes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.models.designs.estimation.sample import FEWEST_CLUSTERS, codes, count_distinct, crossed, effects_of
from tiebout.models.designs.settings import Panel
from tiebout.numerics.arrays import Array, is_nested
from tiebout.tables.column_names import is_named_as_place
from tiebout.warnings import ResultWarning, warn

PLACES_A_DATE = 5  # so many that start together may be parts of one larger place


def places_of(sales: pd.DataFrame, spec: Panel, effects: Mapping[str, Array]) -> dict[str, Array]:
    """The codes of each kind of place: first the effects that last from period to period, and then any larger ones."""
    period = codes(sales[spec.period])
    lasting = {
        name: effect
        for name, effect in effects.items()
        if not is_nested(effect, period) and not _is_time(effect, period)
    }
    if not lasting:
        first = next(name for name in effects if name != spec.period)
        raise ModelError(f"No {first} is seen in two periods, so there is no change to use. Use coarser effects.")
    finest = max(lasting.values(), key=np.max)
    named = [name for name in sales if is_named_as_place(name) and sales[name].notna().all()]
    larger = {name: unit for name, unit in effects_of(sales, named).items() if is_nested(finest, unit)}
    clusters = {
        name: unit for name, unit in effects_of(sales, spec.cluster or []).items() if not _is_time(unit, period)
    }
    return lasting | {name: unit for name, unit in (larger | clusters).items() if unit.max() > 0}


def _is_time(effect: Array, period: Array) -> bool:
    """As the year is, when the period is the month."""
    return is_nested(period, effect)


def require_change(amenity: Array, name: str, place_name: str, place: Array) -> None:
    if not (pd.Series(amenity).groupby(place).transform("first") != amenity).any():
        raise ModelError(
            f"The amenity {name} never changes within a {place_name}, so changes say nothing about it. Use coarser "
            "effects, or model: boundary."
        )


def shared_starts(starts: Array, place: Array, level: str, spec: Panel) -> list[ResultWarning]:
    """The data cannot say whether places that start together are parts of one, which has no column."""
    dates, count = count_distinct(starts), count_distinct(place)
    if spec.cluster != [] or spec.conley_km or not 0 < PLACES_A_DATE * dates <= count:
        return []
    text = (
        f"Errors are clustered by {level}, and {count:,} of those share {dates:,} starting date(s). If it was a few "
        "larger places that changed, the errors are much too small."
    )
    return [warn("shared_starts", f"slope_{spec.amenity}", text)]


def level_of_change(
    moved: Array, period: Array | None, places: Mapping[str, Array], spec: Panel
) -> tuple[str, list[ResultWarning]]:
    """The largest kind of place whose sales share their start or, in each `period`, their amenity.

    Failing that it is the first effect. If that is the house, and many houses share each change, it is the smallest
    kind of place that holds several.
    """
    values, when = codes(pd.Series(moved)), [] if period is None else [codes(pd.Series(period))]
    first, subject = next(iter(places)), f"slope_{spec.amenity}"
    counts = {name: unit.max() + 1 for name, unit in places.items()}
    named = [name for name in places if name == first or is_named_as_place(name) or name in (spec.cluster or ())]
    named = sorted((name for name in named if name != "house"), key=counts.__getitem__)
    shared = [name for name in named if is_nested(crossed(places[name], *when), values)]
    is_common = not spec.instruments and count_distinct(crossed(values, *when)) < len(values) / 20
    holding = [name for name in reversed(named) if first == "house" and is_common and counts[name] >= FEWEST_CLUSTERS]
    level, is_default = next(iter([*shared, *holding]), first), spec.cluster == [] and not spec.conley_km
    if period is not None and shared and counts[level] < FEWEST_CLUSTERS:  # no placebo can stand in for these errors
        finer = next((name for name in named if counts[name] >= FEWEST_CLUSTERS), first)
        text = (
            f"{spec.amenity} changes by {level}, of which there are too few to cluster by. Errors are clustered by "
            f"{finer}, and may be much too small."
        )
        return finer, [warn("few_clusters", subject, text)] * is_default
    if is_common and (spec.cluster == ["house"] or (is_default and level == "house")):
        text = f"Errors are clustered by house, though many houses share each change in {spec.amenity}."
        return level, [warn("clustered_by_house", subject, text)]
    return level, []
