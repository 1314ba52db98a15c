"""A design's slope under other choices. Its scenarios, and any model that is anchored on it, share these."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from tiebout.models.common.sensitivity import AS_SPECIFIED, Alternative, try_alternatives
from tiebout.models.designs.estimation.boundary import Band
from tiebout.models.designs.estimation.panel import Changes
from tiebout.models.designs.results import Borders, DesignFit, OtherSlopes
from tiebout.models.designs.settings import Boundary, Design, Panel
from tiebout.tables.results import Inputs

SHIFTING = Alternative("the price gradient", "a gradient that shifts over time")


def boundary(inputs: Inputs, borders: Borders, estimate: DesignFit, spec: Boundary) -> OtherSlopes:
    """At other widths, without the community with most sales, and without the controls."""
    tables = dict(inputs.tables)
    community = tables["sales"]["community"]
    busiest = community[np.flatnonzero(borders.sales["distance"] <= spec.within)].mode()[0]

    def slope(item: Alternative) -> float:
        if item.choice == AS_SPECIFIED:
            return estimate.slope.value
        other = spec.model_copy(update=item.keys)
        band = Band.of(tables, borders, other, other.within)
        if item.choice == "the sample":
            band = band.only((community[band.sample.rows] != busiest).to_numpy())
        return band.slope().value

    widths = [spec.within / 2, spec.within * 2]
    alternatives = [Alternative("the width", f"within {width:g} m", {"within": width}) for width in widths]
    alternatives += [Alternative("the sample", f"without {busiest}"), *_no_controls(spec)]
    return _tried(alternatives, slope, np.abs(Band.of(tables, borders, spec, spec.within).gap).max())


def panel(inputs: Inputs, estimate: DesignFit, spec: Panel) -> OtherSlopes:
    """If the price of the amenity's first level shifts over time, and without the controls."""
    sales = inputs.tables["sales"]
    changes = Changes.of(sales, spec)

    def slope(item: Alternative) -> float:
        if item.choice == AS_SPECIFIED:
            return estimate.slope.value
        if item is SHIFTING:
            return changes.with_shifting_gradient().slope()[0].value
        return Changes.of(sales, spec.model_copy(update=item.keys)).slope()[0].value

    # Before an exposure starts, every place has the same level of it.
    alternatives = [*([SHIFTING] if changes.start is None else []), *_no_controls(spec)]
    by_place = pd.Series(changes.sample.amenity).groupby(changes.place)
    return _tried(alternatives, slope, (by_place.max() - by_place.min()).max())


def _no_controls(spec: Design) -> Iterator[Alternative]:
    if spec.controls not in (None, "1"):
        yield Alternative("the controls", "without controls", {"controls": "1"})


def _tried(alternatives: list[Alternative], slope: Callable[[Alternative], float], largest: float) -> OtherSlopes:
    rows = try_alternatives(alternatives, slope).rows[1:]
    return OtherSlopes(rows=rows.rename(columns={"wtp": "slope"}), largest_change=float(largest))
