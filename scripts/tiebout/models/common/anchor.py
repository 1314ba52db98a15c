"""The slopes of log price from which a sorting model takes the size of an amenity's effect (docs/anchors.md)."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tiebout.caveats import Caveat, serious
from tiebout.engine.results import Result
from tiebout.errors import ModelError
from tiebout.models.common.sensitivity import SKIPPED, Alternative, Skip
from tiebout.numerics.arrays import Array

LABEL = "anchor: "  # how the label of one of its alternatives begins
FAR_LARGER = 2.0  # a policy is warned of if it is this many times the largest change behind the slope


@dataclass(kw_only=True)
class Anchor(Result):
    """K slopes of log price, with all that an answer inherits from where they came from.

    Attributes
    ----------
    slopes
        A row for each amenity: amenity, slope, std_error, a 95% interval in lower and upper, the largest_change that
        the estimate saw, and the slope of a cross_section of a design's own sales. The last two may be missing.
    correlation
        Shape (K, K): that of the slopes' errors.
    steepness
        A row for each community: its slopes as a multiple of these (relative), that multiple one standard error away
        (shifted), and under the other choice about a bend (otherwise).
    others
        The slopes under other choices: choice, alternative, amenity, slope and note, as in a `Sensitivity`.
    """

    slopes: pd.DataFrame
    correlation: Array
    steepness: pd.DataFrame
    others: pd.DataFrame
    omission_tests: list[str] = field(default_factory=list)
    design_checks: list[str] = field(default_factory=list)

    def column(self, name: str) -> pd.Series:
        """One column of `slopes`, by amenity."""
        return self.slopes.set_index("amenity")[name].astype(float)

    def with_slopes(self, slopes: pd.Series) -> "Anchor":
        """The same anchor at other slopes, by amenity."""
        return replace(self, slopes=self.slopes.assign(slope=self.slopes["amenity"].map(slopes)))

    def at_ends(self, changes: pd.Series) -> list[pd.Series]:
        """The slopes at the two ends of a 95% interval for their effect on price, given a typical change in each."""
        slopes, errors = self.column("slope"), self.column("std_error")
        loadings = changes.reindex(slopes.index, fill_value=0.0) * errors
        spread = np.sqrt(loadings @ self.correlation @ loadings)
        if not spread > 0:
            return [slopes, slopes]
        direction = pd.Series(self.correlation @ loadings / spread, slopes.index)
        ends = []
        for steps in (-direction, direction):
            reach = (self.column("upper") - slopes).where(steps > 0, slopes - self.column("lower"))
            ends.append(slopes + (steps * reach).where(steps != 0, 0))
        return ends

    def alternatives(self) -> Iterator[Alternative]:
        """Yield the other choices that its source made."""
        for choice, label in self.others[["choice", "alternative"]].drop_duplicates().to_numpy():
            own = f"the anchor's {choice.removeprefix('the ')}"
            yield Alternative(own, LABEL + label, tests_omission=choice in self.omission_tests)

    def under(self, alternative: Alternative) -> "Anchor":
        """The anchor under one of its own `alternatives`, or itself under any other. Raises why it has no slope."""
        rows = self.others[LABEL + self.others["alternative"].astype(str) == alternative.label]
        for note in filter(None, rows["note"]):
            raise Skip(note.removeprefix(SKIPPED)[:-1]) if note.startswith(SKIPPED) else ModelError(note)
        return self.with_slopes(rows.set_index("amenity")["slope"]) if len(rows) else self

    def warnings_for(self, changes: pd.DataFrame) -> list[Caveat]:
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
                warnings.append(serious("beyond_anchor", "wtp", text))
        return warnings
