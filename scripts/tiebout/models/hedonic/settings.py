"""The specification of the hedonic benchmark."""

from collections.abc import Iterator
from typing import Literal

from tiebout.models.common.settings import CommunitySpecification, Study, instrument_problems
from tiebout.tables.formulas.guard import control_columns, control_problems
from tiebout.tables.sections import Problem, Texts


class HedonicBenchmark(CommunitySpecification):
    """A regression of log price on the amenities and controls, across communities."""

    model: Literal["hedonic"]
    method_name = "Regression of prices"
    can_anchor = True
    controls: Texts = []
    """Columns of `communities`, numbers or categories, or terms such as `log(downtown_km)`."""
    cluster: str | None = None
    """The column by which errors are clustered."""
    instruments: dict[str, Texts] = {}
    """Outside instruments for one amenity, as in `{ozone: [wind]}`."""

    def problems(self, study: Study) -> Iterator[Problem]:
        yield from super().problems(study)
        yield from (Problem(("controls",), text) for text in control_problems(self.controls))
        yield from instrument_problems(self.instruments, self.amenities)

    def designed_amenity(self) -> str | None:
        return next(iter(self.instruments), None)

    def particulars(self) -> list[str]:
        return [*super().particulars(), *(["with an outside instrument"] if self.instruments else [])]

    def community_controls(self) -> list[str]:
        return self.controls

    def columns(self) -> list[str]:
        instruments = [column for columns in self.instruments.values() for column in columns]
        return [*self.amenities, *instruments, *control_columns(self.controls)]

    def identifiers(self) -> list[str]:
        return [self.cluster] if self.cluster else []

    def described(self) -> str:
        """Its estimator, controls and instruments, in words for a table's note."""
        controls = f"controls for {', '.join(self.controls)}" if self.controls else "no controls"
        instruments = [f", {amenity} instrumented by {', '.join(names)}" for amenity, names in self.instruments.items()]
        return f"{'two-stage ' * bool(instruments)}least squares with {controls}{''.join(instruments)}"


SPECIFICATIONS = (HedonicBenchmark,)
DESIGN = "hedonic"
EXAMPLES = ()
