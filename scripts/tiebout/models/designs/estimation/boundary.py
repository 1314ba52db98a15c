"""The boundary design of Black (1999), with a term for the drift of neighbourhoods (docs/methods/boundary.md):

ln price = b amenity + c (own amenity - the other side's) distance + controls + an effect for each stretch + error
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.housing.settings import UserCost
from tiebout.housing.user_cost import rent_per_value
from tiebout.inference.estimates import Estimates
from tiebout.inference.regression import DesignMatrix
from tiebout.models.designs.estimation.sample import FEWEST_CLUSTERS, Sample, crossed, effects_of
from tiebout.models.designs.results import Borders
from tiebout.models.designs.settings import Boundary
from tiebout.numerics.arrays import Array
from tiebout.tables.columns import Tables

FEWEST_STRETCHES = 3


def community_columns(tables: Tables, spec: Boundary) -> list[str]:
    """The columns that it names and takes from the communities, apart from the amenity."""
    named = dict.fromkeys([*spec.columns(), *spec.identifiers()])
    return [
        name for name in named if name != spec.amenity and name not in tables["sales"] and name in tables["communities"]
    ]


def with_community_columns(sales: pd.DataFrame, tables: Tables, spec: Boundary) -> pd.DataFrame:
    places = tables["communities"].set_index("community")
    return sales.assign(**{name: sales["community"].map(places[name]) for name in community_columns(tables, spec)})


def removes_tax(tables: Tables, spec: Boundary) -> bool:
    """Whether tax rates differ between the communities, and the specification leaves them to the design."""
    rates = tables["communities"].get("tax_rate")
    return rates is not None and rates.nunique() > 1 and "tax_rate" not in spec.columns() and not spec.rents


@dataclass(frozen=True)
class Band:
    """The sales near a border, each with its `border`, `stretch`, `distance` in metres and `gap`, all (N,).

    The gap is its own community's amenity less that of the community across the border. `other_gaps` (N, C) are those
    of any controls from the communities.
    """

    sample: Sample
    border: Array
    stretch: Array
    distance: Array
    gap: Array
    other_gaps: Array

    @classmethod
    def of(cls, tables: Tables, borders: Borders, spec: Boundary, width: float, cost: UserCost | None = None) -> "Band":
        """The sales within `width` metres of a border. Where taxes differ, price gives way to rent with its tax."""
        near = (borders.sales["distance"] <= width).to_numpy()
        placed = borders.sales[near]
        sales = with_community_columns(tables["sales"][near], tables, spec).assign(stretch=placed["stretch"].to_numpy())
        if sales.empty:
            raise ModelError(
                f"No sale lies within {width:g} m of a border that two communities share. Raise within, or check that "
                "the boundaries touch."
            )
        places, border = tables["communities"].set_index("community"), placed["border"].to_numpy()
        levels = places[[spec.amenity, *community_columns(tables, spec)]].select_dtypes("number")
        own = levels.loc[sales["community"]].to_numpy(float)
        first, second = (levels.loc[borders.lines[side]].to_numpy(float) for side in ("first", "second"))
        gaps = 2 * own - (first + second)[border]
        if removes_tax(tables, spec):
            sales["price"] *= sales["community"].map(
                pd.Series(rent_per_value(places, cost or UserCost()), places.index)
            )
        within = (placed["distance"] <= spec.within).to_numpy()
        cluster = "community" if sales["community"][within].nunique() >= FEWEST_CLUSTERS else "stretch"
        sample = Sample.of(sales, own[:, 0], spec, effects_of(sales, spec.effects), cluster)
        return cls(sample, border, sales["stretch"].to_numpy(), placed["distance"].to_numpy(), gaps[:, 0], gaps[:, 1:])

    def only(self, kept: Array) -> "Band":
        arrays = {name: getattr(self, name)[kept] for name in ("border", "stretch", "distance", "gap", "other_gaps")}
        return replace(self, **arrays, sample=self.sample.only(kept))

    def within(self, width: float) -> "Band":
        return self.only(self.distance <= width)

    def informative(self, pieces: Array) -> Array:
        """The borders or stretches across which the amenity differs, and that have sales on both sides."""
        return np.intersect1d(pieces[self.gap > 0], pieces[self.gap < 0])

    def with_borders(self) -> DesignMatrix:
        return self.sample.design.with_effects(crossed(self.stretch, self.sample.group))

    @cached_property
    def drift(self) -> Array:
        """The terms in distance: the amenity's for each group, and those of the communities' controls."""
        by_group = self.gap[:, None] * (self.sample.group[:, None] == np.unique(self.sample.group))
        return np.column_stack([by_group, self.other_gaps]) * self.distance[:, None]

    @cached_property
    def with_drift(self) -> DesignMatrix:
        """The design's own: an effect for each stretch, and the terms in distance."""
        return self.with_borders().with_controls(self.drift)

    def regress(self) -> tuple[Estimates, float]:
        """The design's slope in log price for one unit of the amenity, then any groups' own, and the R-squared."""
        if not self.gap.any():
            raise ModelError(
                "The amenity never differs across a border, so borders say nothing about it. Check the communities' "
                "values."
            )
        count = len(self.informative(self.stretch))
        if count < FEWEST_STRETCHES:
            raise ModelError(
                f"Only {count} border(s), or stretches of one, have sales on both sides and a difference in the "
                f"amenity, and it takes at least {FEWEST_STRETCHES}. Raise within, or widen the area."
            )
        slopes, fit = self.sample.regress_by_group(self.with_drift)
        return slopes, fit.r_squared()
