"""The slopes of log price that set the size of an amenity's effect in a sorting model (docs/methods/anchors.md)."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tiebout.engine.results import Result
from tiebout.errors import ModelError
from tiebout.models.common.results import greatest_change
from tiebout.models.common.sensitivity import Alternative
from tiebout.numerics.arrays import Array, Values
from tiebout.warnings import ResultWarning, warn

SMALL_SHARE = 0.01
FAR_LARGER = 2.0  # a policy is warned of if it is this many times the largest change behind the slope


@dataclass(kw_only=True)
class Anchor(Result):
    """K slopes of log price, with all that an answer inherits from where they came from.

    Attributes
    ----------
    slopes
        A row for each amenity: amenity, slope, std_error, a 95% interval in lower and upper, the largest_change that
        the estimate saw, and the slope of a cross_section of a design's own sales. The last two may be missing. A
        design also gives the amenity's spread.
    correlation
        Shape (K, K): that of the slopes' errors.
    relative_slopes
        A row for each community: its slopes as a multiple of these (relative), that multiple one standard error away
        (shifted), and under the other choice about curvature (otherwise).
    rates
        For each of those three columns, how fast it rises with log price.
    alternatives
        The slopes by amenity under its source's robustness checks.
    """

    slopes: pd.DataFrame
    correlation: Array
    relative_slopes: pd.DataFrame = field(metadata={"formerly": "steepness"})
    rates: dict[str, float]
    alternatives: list[Alternative[Values]] = field(default_factory=list)
    design_checks: list[str] = field(default_factory=list)

    def column(self, name: str) -> pd.Series:
        return self.slopes.set_index("amenity")[name].astype(float)

    def with_slopes(self, slopes: pd.Series | Values) -> "Anchor":
        return replace(self, slopes=self.slopes.assign(slope=self.slopes["amenity"].map(slopes)))

    def greatest_change(self, changes: pd.DataFrame) -> float | None:
        """The most that a policy's `changes` could move log price, if the slope is a design's."""
        if "spread" not in self.slopes:
            return None
        row = self.slopes.iloc[0]
        return greatest_change(row["lower"], row["upper"], changes.to_numpy(float).ravel(), row["spread"])

    def margins(self, changes: pd.DataFrame, move: Callable[[pd.Series], Array]) -> tuple[Array, Array]:
        """How far down and up some means go within 95% intervals, given how far they `move` at other slopes.

        Each slope of an amenity in `changes` goes to both of its ends in turn, and the moves are joined mean by mean.
        """
        used = np.flatnonzero(self.slopes["amenity"].isin(changes.columns))
        if not len(used):
            return np.zeros(1), np.zeros(1)
        names = self.slopes["amenity"].iloc[used]
        low, high = (np.array([self._move(name, end, move) for name in names]) for end in ("lower", "upper"))
        signs, correlation = np.where(high < low, -1, 1), self.correlation[np.ix_(used, used)]

        def joined(moves: Array) -> Array:
            signed = np.where(np.isinf(moves), 0, moves) * signs
            size = np.sqrt(np.sum(signed * (correlation @ signed), axis=0).clip(0))
            return np.where(np.isinf(moves).any(axis=0), np.inf, size)

        return -joined(np.minimum(low, high).clip(max=0)), joined(np.maximum(low, high).clip(min=0))

    def _move(self, amenity: str, end: str, move: Callable[[pd.Series], Array]) -> Array:
        """With one slope at an `end` of its interval. Where that gives no finite value, a small step is scaled up."""
        slopes = self.column("slope")
        step, only = self.column(end)[amenity] - slopes[amenity], slopes.index == amenity
        if np.isinf(step):
            found = move(slopes + only * SMALL_SHARE * np.copysign(self.column("std_error")[amenity], step))
            return np.where(np.abs(found) > 0, np.copysign(np.inf, found), found)
        found = np.array(np.nan)
        with suppress(ModelError):
            found = move(slopes + only * step)
        if np.isfinite(found).all():
            return found
        return np.where(np.isfinite(found), found, move(slopes + only * SMALL_SHARE * step) / SMALL_SHARE)

    def warnings_for(self, changes: pd.DataFrame) -> list[ResultWarning]:
        """Its own warnings that bear on a policy with these `changes`, and one if they are far beyond its evidence."""
        unchanged = [f"slope_{name}" for name in self.slopes["amenity"] if name not in changes]
        warnings = [item for item in self.warnings if item.is_grave or not item.subject.endswith((*unchanged,))]
        for amenity, seen in self.column("largest_change").filter(list(changes)).items():
            size = changes[amenity].abs().max()
            if size > FAR_LARGER * seen:
                text = (
                    f"The policy changes {amenity} by up to {size:.3g}, and the anchor's slope comes from differences "
                    f"of at most {seen:.3g}."
                )
                warnings.append(warn("beyond_anchor", "wtp", text))
        effect = (changes @ self.column("slope")[list(changes)]).abs().max()
        if effect > np.log(2):
            text = (
                f"At the anchor's slopes the policy changes log price by up to {effect:.3g}, and so doubles or "
                "halves it. Check their units: 8% for one unit is a slope of 0.08."
            )
            warnings.append(warn("beyond_anchor", "wtp", text))
        return warnings
