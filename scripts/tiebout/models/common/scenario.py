"""A policy to value, and the words for it."""

from collections.abc import Callable, Collection, Mapping
from typing import Annotated, Any

from pydantic import Field, model_validator

from tiebout.tables.changes import Change
from tiebout.tables.sections import Name, OneOrMore, Section, as_list


class Label(Section):
    """How the report names a column."""

    name: str | None = None
    """What the report calls the column."""
    unit: str | None = None
    """Its unit, such as `ppb`."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class Scenario(Section):
    """A policy to value: a change in amenities or a transfer, and the specification that values it."""

    specification: Name | Annotated[list[Name], Field(min_length=1)]
    """The name of the estimate that values it, or a list of names to compare."""
    title: str = ""
    """The heading of its brief."""
    listed_under: Name | None = None
    """Set by tiebout, when it splits a list of specifications."""
    sensitivity: bool | None = None
    """Replaces the study's `sensitivity` for this scenario."""
    change: dict[str, Change] = {}
    """The change in each amenity, as in `{ozone: {scale: 0.8}}`."""
    transfer: Change | None = None
    """For `voting`, aid for each household, as `add` or `column`."""
    supply_elasticity: Annotated[list[Annotated[float, Field(ge=0)]], OneOrMore, Field(min_length=1)] = [0.0]
    """One or more elasticities of housing supply, above eta. Only the sorting models move prices."""
    moving_cost: Annotated[list[Annotated[float, Field(ge=0)]], OneOrMore, Field(min_length=1)] | None = None
    """One or more costs of a move, in money a year."""

    @property
    def valued_by(self) -> str:
        """The name of its specification. Once the study has split its scenarios, each has only one."""
        return as_list(self.specification)[0]

    @property
    def is_targeted(self) -> bool:
        """Whether the policy itself picks the places that gain."""
        return any(change.only or change.column or change.around for change in self.changes())

    def changes(self) -> list[Change]:
        return [*self.change.values(), *([self.transfer] if self.transfer else [])]

    def described(
        self,
        labels: Mapping[str, Label] | None = None,
        money: Callable[[float], str] = "{:g}".format,
        switches: Collection[str] = (),
    ) -> str:
        """The policy in words, as in 'smog falls by 20%'. The `switches` are amenities that a home has or lacks."""
        parts = []
        for amenity, change in self.change.items():
            unit = (labels or {}).get(amenity, Label()).unit
            what = _switched(change) if amenity in switches else None
            parts.append(f"{amenity} {what or _change_in_words(amenity, change, unit)}{_where(change)}")
        transfer = self.transfer
        if transfer:
            amount = money(transfer.add or 0) if transfer.column is None else f"the amount in column {transfer.column}"
            parts.append(
                f"{', '.join(transfer.only or ['every community'])} gets {amount} for each household{_around(transfer)}"
            )
        return " and ".join(parts) or "nothing changes"


def _where(change: Change) -> str:
    return (f" in {', '.join(change.only)}" if change.only else "") + _around(change)


def _around(change: Change) -> str:
    around = change.around
    if around is None:
        return ""
    if around.file:
        place = "the project's site"
    else:
        north, east = around.latitude or 0, around.longitude or 0
        place = f"{abs(north):.4f}\N{DEGREE SIGN}{'NS'[north < 0]}, {abs(east):.4f}\N{DEGREE SIGN}{'EW'[east < 0]}"
    return f" within {around.within:,g} m of {place}" if around.within else f" inside {place}"


def _switched(change: Change) -> str | None:
    return "is added" if change.add == 1 else "is taken away" if change.add == -1 or change.scale == 0 else None


def _change_in_words(amenity: str, change: Change, unit: str | None) -> str:
    if change.column is not None:
        year = change.column.removeprefix(amenity).strip("_ ")
        return (
            f"moves to its level of {year}"
            if len(year) == 4 and year.isdecimal()
            else f"moves to its new levels ({change.column})"
        )
    if change.scale is not None:
        return f"{'rises' if change.scale > 1 else 'falls'} by {100 * abs(change.scale - 1):g}%"
    amount = change.add or 0
    text = f"{'rises' if amount > 0 else 'falls'} by {abs(amount):g}"
    return f"{text} {unit}" if unit else text
