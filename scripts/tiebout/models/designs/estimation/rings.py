"""The design around sites (docs/methods/rings.md). It makes each sale's exposure, and is then an event study."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.models.designs.estimation.changes import Changes
from tiebout.models.designs.estimation.panel import fitted
from tiebout.models.designs.estimation.sample import Sample, codes, effects_of
from tiebout.models.designs.estimation.timing import Calendar, Timing
from tiebout.models.designs.results import RingsFit
from tiebout.models.designs.settings import Rings
from tiebout.numerics.arrays import Array
from tiebout.tables.locations.distances import earliest_within, nearest_shapes
from tiebout.tables.results import Inputs
from tiebout.warnings import warn

MOST_DOTS = 15_000
NEAR_ANOTHER = "Near another site that had changed before their own"


@dataclass(frozen=True)
class Surroundings:
    """All the `sales`, with their nearest site and its distance in metres, and that site's `timing`."""

    sales: pd.DataFrame
    timing: Timing

    @classmethod
    def of(cls, inputs: Inputs, spec: Rings) -> "Surroundings":
        """A site with several rows, such as a station's lines, starts with the first and ends with the last."""
        import shapely

        sales, sites = inputs.tables["sales"], inputs.tables["sites"]
        calendar, by_site = Calendar.of(sales, spec.period), sites["site"].to_numpy()
        times = {
            name: calendar.times_of(sites, name) if name in sites else np.full(len(sites), default)
            for name, default in (("start", -np.inf), ("end", np.inf))
        }
        start, end = (
            pd.Series(times[name]).groupby(by_site).transform(pick).to_numpy()
            for name, pick in (("start", "min"), ("end", "max"))
        )
        places = sales[["longitude", "latitude"]].to_numpy(float).T
        shapes = shapely.from_wkb(sites["shape"].to_numpy())
        metres, row = nearest_shapes(shapes, *places)
        located = sales.assign(site=sites["site"].array.take(row, allow_fill=True), metres=metres)
        timing = calendar.timing(start[row], end[row])
        change = start if timing.step > 0 else end
        waiting = np.flatnonzero((metres <= spec.near[-1]) & ~timing.exposed)
        first = earliest_within(
            spec.near[-1], shapes, np.where(change > calendar.time.min(), change, np.inf), *places[:, waiting]
        )
        timing.unclear[NEAR_ANOTHER] = np.isin(np.arange(len(sales)), waiting[first <= calendar.time[waiting]])
        return cls(located, timing)

    def is_exposed_at_last(self, spec: Rings) -> Array:
        """Whether each sale's place has a site within reach at the end of the data, as 1 or 0."""
        has_changed = np.isfinite(self.timing.start)
        return 1.0 * (self.sales["metres"].to_numpy() <= spec.near[-1]) * (has_changed == (self.timing.step > 0))

    def changes(self, spec: Rings, kept: Array | bool = True) -> Changes:
        """The sales within `far`, or those of them that are also `kept`."""
        metres = self.sales["metres"].to_numpy()
        inside = (metres <= spec.far) & kept
        if not (inside & (metres <= spec.near[-1])).any() or not (inside & (metres > spec.near[-1])).any():
            raise ModelError(
                f"It takes sales both within {spec.near[-1]:g} m of a site and from there to {spec.far:g} m, and they "
                f"lie from {metres.min():,.0f} m. Check near, far and both tables' coordinates."
            )
        ring = np.searchsorted(spec.near, metres[inside])
        sales, is_near = self.sales[inside].assign(ring=ring.astype(str)), ring < len(spec.near)
        own = self.timing.only(inside)
        unclear = {reason: rows[inside] & is_near for reason, rows in self.timing.unclear.items()}
        timing = Timing(own.exposed & is_near, np.where(is_near, own.start, np.inf), own.step, unclear)
        names = spec.effects or [
            *(["house"] if "house" in sales and sales["house"].notna().all() else []),
            f"site^{spec.period}",
        ]
        effects = effects_of(sales, names if "house" in names else ["site^ring", *names])
        amenity = 1.0 * (timing.exposed if timing.step > 0 else is_near & ~timing.exposed)
        sample, site = Sample.of(sales, amenity, spec, effects, "site"), codes(sales["site"])
        period, labels = sales[spec.period].to_numpy(float), [f"{edge:g}" for edge in spec.near]
        counts = {"All sales": len(metres), f"Within {spec.far:g} m of a site": len(sales)}
        if np.isinf(metres).any():
            counts = {"All sales": len(metres), "With coordinates": int(np.isfinite(metres).sum())} | counts
        changes = Changes(sample, period, site, site, ring, timing, None, ring_names=labels)
        changes = changes.usable(spec, counts, "site")
        return changes if spec.effects else changes.with_months(sales) or changes


def fit_rings(inputs: Inputs, spec: Rings, bads: list[str]) -> RingsFit:
    around = Surroundings.of(inputs, spec)
    changes = around.changes(spec)
    fields = fitted(changes, around.sales, spec, bads, around.timing.exposed[changes.sample.rows])
    lost = np.isinf(around.sales["metres"]).mean()
    if lost > 0.1:
        text = f"{lost:.0%} of the sales have no coordinates, and are left out."
        fields["warnings"].append(warn("far_places", f"slope_{spec.amenity}", text))
    shown = around.sales.iloc[:: 1 + len(around.sales) // MOST_DOTS][["longitude", "latitude", "metres"]]
    return RingsFit(**fields, distances=_by_distance(around, spec), shown=shown.round(5).reset_index(drop=True))


def _by_distance(around: Surroundings, spec: Rings) -> pd.DataFrame | None:
    """The effect in narrower rings, some of them beyond `near`, against the outer third of the controls."""
    beyond = spec.near[-1] + (spec.far - spec.near[-1]) * np.array([1, 2]) / 3
    edges = [*([spec.near[0] / 2] if len(spec.near) < 3 else []), *spec.near, *beyond.round()]
    with suppress(ModelError):
        slopes = around.changes(spec.model_copy(update={"near": edges, "by": None})).regress()[0].tidy()[1:]
        inner = {f"{outer:g}": inner for inner, outer in zip([0, *edges], edges)}
        found = {"from_metres": slopes["parameter"].map(inner), "to_metres": slopes["parameter"].astype(float)}
        return (
            pd.DataFrame(found)
            .join(slopes.drop(columns="parameter").rename(columns={"estimate": "effect"}))
            .reset_index(drop=True)
        )
    return None
