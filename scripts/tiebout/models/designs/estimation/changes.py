"""The sales that a design over time uses, with their effects, timing and clusters."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tiebout.errors import ModelError
from tiebout.inference.estimates import Estimates
from tiebout.inference.instruments import FirstStage, instrumented
from tiebout.models.designs.estimation.events import NO_COMPARISON, Events
from tiebout.models.designs.estimation.inferred_timing import inferred_timing
from tiebout.models.designs.estimation.places import level_of_change, places_of, require_change, shared_starts
from tiebout.models.designs.estimation.sample import Sample, codes, crossed, effects_of
from tiebout.models.designs.estimation.timing import Calendar, Timing, doubtful_starts
from tiebout.models.designs.settings import OverTime, Panel
from tiebout.numerics.arrays import Array, is_nested
from tiebout.tables.reading.times import days_column
from tiebout.warnings import ResultWarning, warn

MOST_SPANS = 12  # of time, in each of which a price may differ


@dataclass(frozen=True)
class Changes:
    """N sales, each with its `period` and `place`, and the `counts` at each step of choosing them.

    An amenity that changes once has a `timing`, and around sites each sale has a `ring`, which is a position among the
    `ring_names`. `instruments` is (N, Z), if any. `level` has the codes of the places within which the amenity changes
    together.
    """

    sample: Sample
    period: Array
    place: Array
    level: Array
    ring: Array
    timing: Timing | None
    instruments: Array | None
    counts: dict[str, int] = field(default_factory=dict)
    ring_names: list[str] = field(default_factory=list)
    warnings: list[ResultWarning] = field(default_factory=list)

    @classmethod
    def of(cls, sales: pd.DataFrame, spec: Panel) -> "Changes":
        period, effects = sales[spec.period].to_numpy(float), effects_of(sales, spec.effects)
        places = places_of(sales, spec, effects)
        names, timing = spec.instruments.get(spec.amenity), None
        if spec.start:
            calendar = Calendar.of(sales, spec.period)
            stated = calendar.times_of(sales, spec.start)
            timing = calendar.timing(stated)
            doubts = doubtful_starts(sales, spec.start, calendar, next(iter(places.items())))
            timing.warnings.extend(warn("doubtful_start", f"slope_{spec.amenity}", text) for text in doubts)
            amenity = 1.0 * timing.exposed
        else:
            amenity = sales[spec.amenity].to_numpy(float)
            require_change(amenity, spec.amenity, *next(iter(places.items())))
            timing = None if names else inferred_timing(sales, spec.amenity, period, places)
        instruments = sales[names].to_numpy(float) if names else None
        moved = timing.start if timing else amenity if instruments is None else instruments.sum(axis=1)
        level, warnings = level_of_change(moved, None if timing else period, places, spec)
        if timing and len(places) == 1 and not warnings:
            warnings = shared_starts(
                (stated if spec.start else timing.start)[timing.exposed], places[level][timing.exposed], level, spec
            )
        sample = Sample.of(sales, amenity, spec, effects, level)
        place, ring = next(iter(places.values())), np.zeros(len(sales), int)
        found = cls(sample, period, place, places[level], ring, timing, instruments, warnings=warnings)
        return found.usable(spec, {"All sales": len(sales)}, next(iter(places)))

    def usable(self, spec: OverTime, counts: dict[str, int], place_name: str) -> "Changes":
        """With the effects that every design needs, and without the sales that could say nothing."""
        changes, timing = replace(self, sample=self._with_needed_effects(spec, place_name)), self.timing
        design, kept = changes.sample.design, np.ones(len(self.period), bool)
        if timing:
            for reason, rows in timing.unclear.items():
                if (rows & kept).any():
                    kept &= ~rows
                    counts[f"Less those {reason[0].lower()}{reason[1:]}"] = int(kept.sum())
            unexposed = kept & ~timing.exposed
            for effect in design.effects:
                kept &= np.bincount(effect, unexposed)[effect] > 0
            counts["With an unexposed sale in their place and in their period"] = int(kept.sum())
        if kept.any():
            kept[kept] = design.rows(kept).without_singletons()
        counts["Not alone in any effect (not singletons)"] = int(kept.sum())
        if timing and not (kept & timing.exposed).any():
            raise ModelError(NO_COMPARISON)
        if not kept.any():
            raise ModelError(f"No {place_name} is seen twice, so there is no change to use. Use coarser effects.")
        return replace(
            changes.only(kept), counts=counts, warnings=[*self.warnings, *(timing.warnings if timing else ())]
        )

    def with_months(self, sales: pd.DataFrame) -> "Changes | None":
        """With an effect for each month, if a start falls inside a longer period and the `sales` have dates.

        The exposed sales of that period are its later ones, so the growth of prices within it would count as effect.
        """
        days = sales.get(days_column("date"))
        if days is None or not (self.timing and (~self.timing.exposed & (self.period == self.timing.start)).any()):
            return None
        used = days.loc[self.sample.rows].dt
        months = codes(12 * used.year + used.month)
        if any(is_nested(effect, months) for effect in self.sample.design.absorbed):
            return None
        return replace(self, sample=self.sample.with_category("month", months))

    def _with_needed_effects(self, spec: OverTime, place_name: str) -> Sample:
        """Every period, each group in every period, and each place's sales that share a start and a group."""
        sample, period = self.sample, codes(pd.Series(self.period))
        needed = {spec.period: period}
        if spec.by:
            needed[spec.by] = sample.group
            together = crossed(sample.group, period)
            unexposed = np.bincount(together, ~self.timing.exposed)[together] if self.timing else np.ones(len(period))
            # Groups that are exposed whole, such as kinds of site, must share their controls.
            if self.timing is None or (unexposed[self.timing.exposed] > 0).mean() > 0.9:
                needed = {f"{spec.by}^{spec.period}": together}
        if self.timing:
            start = codes(pd.Series(self.timing.start))
            if not any(is_nested(effect, start) for effect in sample.design.effects):
                needed[f"{place_name}^start"] = crossed(self.place, start)
        if spec.by:
            start = codes(pd.Series(self.timing.start)) if self.timing else self.ring
            if not any(is_nested(effect, crossed(start, sample.group)) for effect in sample.design.effects):
                needed.pop(f"{place_name}^start", None)
                needed[f"{place_name}^{spec.by}"] = crossed(self.place, self.ring, start, sample.group)
        for name, effect in needed.items():
            if not any(is_nested(other, effect) for other in sample.design.effects):
                sample = sample.with_effect(name, effect)
        return sample

    def only(self, kept: Array) -> "Changes":
        arrays = {name: getattr(self, name)[kept] for name in ("period", "place", "level", "ring")}
        instruments = None if self.instruments is None else self.instruments[kept]
        timing = self.timing and self.timing.only(kept)
        return replace(self, **arrays, sample=self.sample.only(kept), timing=timing, instruments=instruments)

    def events(self) -> Events:
        assert self.timing
        return Events.identified(self.sample, self.period, self.timing, self.ring, self.ring_names)

    def regress(self) -> tuple[Estimates, FirstStage | None, float]:
        """The slope in log price for one unit and those of any rings or groups, any first stage, and the R-squared."""
        sample = self.sample
        if self.instruments is not None:
            amenity = pd.DataFrame({"amenity": sample.amenity})
            fit, first_stage = instrumented(sample.design, sample.log_price, amenity, self.instruments)
            return fit, first_stage, np.nan
        if self.timing:
            events = self.events()
            return events.slopes(), None, events.r_squared()
        slopes, fit = sample.regress_by_group()
        return slopes, None, fit.r_squared()

    def latest_levels(self) -> Array:
        """For each sale, the amenity that its place has at the end of the data."""
        amenity = pd.Series(self.sample.amenity)
        if self.timing:
            return np.where(np.isfinite(self.timing.start), amenity[self.timing.exposed].iloc[0], amenity)
        is_last = self.period == pd.Series(self.period).groupby(self.level).transform("max")
        return amenity.where(is_last).groupby(self.level).transform("mean").to_numpy()

    def with_shifting_prices(self, columns: Array, spans: int = MOST_SPANS) -> "Changes":
        """Each of the (N, K) `columns` gets its own price in each period, or in so many `spans`."""
        position = pd.factorize(self.period, sort=True)[0]
        span = position * min(spans, position.max() + 1) // (position.max() + 1)
        terms = [columns * (span == number)[:, None] for number in range(1, span.max() + 1)]
        return replace(self, sample=replace(self.sample, design=self.sample.design.with_controls(*terms)))

    def with_shifting_gradient(self) -> "Changes":
        """A place's first level of the amenity has its own price in each period (Kuminoff and Pope)."""
        order = np.argsort(self.period, kind="stable")
        first = np.empty(len(order))
        first[order] = pd.Series(self.sample.amenity[order]).groupby(self.place[order]).transform("first")
        return self.with_shifting_prices(first[:, None], 3 * MOST_SPANS)
