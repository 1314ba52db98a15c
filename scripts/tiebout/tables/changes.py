"""The sections of a study file that say how a policy changes an amenity, and where."""

from typing import Annotated

from pydantic import Field, model_validator

from tiebout.tables.sections import Section, Texts

AROUND = "_around_"


class Around(Section):
    """The area that a change reaches."""

    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """The centre's latitude, in degrees."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """The centre's longitude, in degrees."""
    file: str | None = None
    """A file of points, lines or polygons, in place of a centre."""
    within: Annotated[float, Field(ge=0)] = 0
    """The distance from the centre or shapes, in metres."""

    @model_validator(mode="after")
    def _a_point_or_a_file(self) -> "Around":
        if [self.latitude, self.longitude].count(None) != (2 if self.file else 0):
            raise ValueError("give either latitude and longitude, or a file")
        if not (self.file or self.within):
            raise ValueError("say how many metres it reaches from that point, as in within: 800")
        return self

    @property
    def column(self) -> str:
        """The column that gives each row's share of households inside it."""
        return f"{AROUND}{self.file or f'{self.latitude},{self.longitude}'},{self.within}"


class Change(Section):
    """One amenity's change, which takes one of `scale`, `add` and `column`."""

    scale: float | None = None
    """Multiply the amenity by this."""
    add: float | None = None
    """Add this to the amenity."""
    column: str | None = None
    """Take the new levels from this column."""
    only: Texts | None = None
    """The communities, groups or markets to which it applies. By default, all."""
    around: Around | None = None
    """The area to which it applies."""

    @model_validator(mode="after")
    def _exactly_one(self) -> "Change":
        if [self.scale, self.add, self.column].count(None) != 2:
            raise ValueError("give exactly one of scale, add and column")
        if (self.scale or 0) < 0:
            raise ValueError("scale multiplies the level, so cannot be negative. For 10% less, write scale: 0.9")
        return self
