"""The key `anchor` of a sorting model, and what the anchor's stage is told of that model."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from tiebout.tables.sections import Name, Section


class GivenSlope(Section):
    """A published change in log price for one more unit of an amenity, and its standard error."""

    slope: float
    """The change in log price for one more unit of the amenity."""
    std_error: Annotated[float, Field(ge=0)]
    """Its standard error."""


def _name_or_slopes(value: Any) -> Any:
    slopes = value.values() if isinstance(value, dict) else ()
    if (
        value is None
        or isinstance(value, str)
        or (slopes and all(isinstance(item, dict | GivenSlope) for item in slopes))
    ):
        return value
    raise ValueError("name a specification, or give slopes as in {ozone: {slope: -0.02, std_error: 0.004}}")


# The name of a specification that estimates slopes, or the slopes themselves, by amenity.
AnchorKey = Annotated[Name | dict[str, GivenSlope] | None, BeforeValidator(_name_or_slopes)]


class Terms(Section):
    """An anchored model's own `amenities` and `controls`."""

    amenities: list[str]
    controls: list[str]
