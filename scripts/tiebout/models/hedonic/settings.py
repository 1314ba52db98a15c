"""The specification of the hedonic benchmark."""

from collections.abc import Iterator
from typing import Annotated, Literal

from tiebout.models.common.settings import CommunitySpecification, Study
from tiebout.tables.formula_guard import control_columns, control_problems
from tiebout.tables.sections import OneOrMore, Problem


class HedonicBenchmark(CommunitySpecification):
    model: Literal["hedonic"]
    controls: Annotated[list[str], OneOrMore] = []
    cluster: str | None = None

    def problems(self, study: Study) -> Iterator[Problem]:
        yield from super().problems(study)
        yield from (Problem(("controls",), text) for text in control_problems(self.controls))

    def community_controls(self) -> list[str]:
        return self.controls

    def columns(self) -> list[str]:
        return [*self.amenities, *control_columns(self.controls)]

    def identifiers(self) -> list[str]:
        return [self.cluster] if self.cluster else []

    def described(self) -> str:
        controls = f"controls for {', '.join(self.controls)}" if self.controls else "no controls"
        return f"{controls}, " + (f"errors clustered by {self.cluster}" if self.cluster else "robust errors")


SPECIFICATIONS = (HedonicBenchmark,)
DESIGN = "hedonic"
EXAMPLES = ()
