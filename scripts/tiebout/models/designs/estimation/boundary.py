"""The boundary design of Black (1999), with a term for the drift of neighbourhoods (docs/designs.md, "Borders"):

ln price = b amenity + c (own amenity - the other side's) distance + controls + an effect for each border + error
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.inference.estimates import Estimates
from tiebout.inference.regression import DesignMatrix
from tiebout.models.designs.estimation.sample import Sample, codes
from tiebout.models.designs.results import Borders
from tiebout.models.designs.settings import Boundary
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import Tables

FEWEST_BORDERS = 3


@dataclass(frozen=True)
class Band:
    """The sales near a border, each with its `border`, its `distance` in metres and its `gap`, all (N,).

    The gap is its own community's amenity less that of the community across the border.
    """

    sample: Sample
    border: Array
    distance: Array
    gap: Array

    @classmethod
    def of(cls, tables: Tables, borders: Borders, spec: Boundary, width: float) -> "Band":
        """The sales within `width` metres of a border."""
        near = (borders.sales["distance"] <= width).to_numpy()
        sales, placed = tables["sales"][near], borders.sales[near]
        if sales.empty:
            raise ModelError(
                f"No sale lies within {width:g} m of a border that two communities share. Raise within, or check that "
                "the boundaries touch."
            )
        level = tables["communities"].set_index("community")[spec.amenity].astype(float)
        both_sides = (borders.lines["first"].map(level) + borders.lines["second"].map(level)).to_numpy()
        border, own = placed["border"].to_numpy(), sales["community"].map(level).to_numpy(float)
        sample = Sample.of(sales, own, spec, spec.cluster or "community")
        return cls(sample, border, placed["distance"].to_numpy(), 2 * own - both_sides[border])

    def only(self, kept: Array) -> "Band":
        return Band(self.sample.only(kept), self.border[kept], self.distance[kept], self.gap[kept])

    def within(self, width: float) -> "Band":
        return self.only(self.distance <= width)

    def informative_borders(self) -> Array:
        """Those across which the amenity differs, and that have sales on both sides."""
        return np.intersect1d(self.border[self.gap > 0], self.border[self.gap < 0])

    def with_borders(self) -> DesignMatrix:
        return self.sample.design.with_effects(codes(pd.Series(self.border)))

    @cached_property
    def with_drift(self) -> DesignMatrix:
        """The design's own: border effects, and the distance term."""
        return self.with_borders().with_controls(self.gap * self.distance)

    def regress(self) -> Estimates:
        """The design's slope, in log price for one unit of the amenity."""
        if not self.gap.any():
            raise ModelError(
                "The amenity never differs across a border, so borders say nothing about it. Check the communities' "
                "values."
            )
        count = len(self.informative_borders())
        if count < FEWEST_BORDERS:
            raise ModelError(
                f"Only {count} border(s) have sales on both sides and a difference in the amenity, and it takes at "
                f"least {FEWEST_BORDERS}. Raise within, or widen the area."
            )
        return self.sample.regress(self.with_drift)
