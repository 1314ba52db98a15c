"""A policy to value, and the words for it."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import Field, model_validator

from tiebout.tables.sections import Name, OneOrMore, Section, as_list
from tiebout.tables.settings import Change


class Label(Section):
    """How the report names a column."""

    name: str | None = None
    unit: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value


class Scenario(Section):
    """A policy to value: a change in amenities or a transfer, and the specification that values it.

    A scenario that lists several specifications is split into one for each, which is `listed_under` its name.
    `moving_cost` is money a year.
    """

    specification: Name | Annotated[list[Name], Field(min_length=1)]
    listed_under: Name | None = None
    sensitivity: bool | None = None
    change: dict[str, Change] = {}
    transfer: Change | None = None
    supply_elasticity: Annotated[list[Annotated[float, Field(ge=0)]], OneOrMore, Field(min_length=1)] = [0.0]
    moving_cost: Annotated[list[Annotated[float, Field(ge=0)]], OneOrMore, Field(min_length=1)] | None = None

    @property
    def valued_by(self) -> str:
        """The name of its specification. Once the study has split its scenarios, each has only one."""
        return as_list(self.specification)[0]

    @property
    def is_targeted(self) -> bool:
        """Whether the policy itself picks the places that gain."""
        changes = [*self.change.values(), *([self.transfer] if self.transfer else [])]
        return any(change.only or change.column for change in changes)

    def described(
        self, labels: Mapping[str, Label] | None = None, money: Callable[[float], str] = "{:g}".format
    ) -> str:
        """The policy in words, as in 'smog falls by 20%'."""
        parts = []
        for amenity, change in self.change.items():
            unit = (labels or {}).get(amenity, Label()).unit
            places = f" in {', '.join(change.only)}" if change.only else ""
            parts.append(f"{amenity} {_change_in_words(change, unit)}{places}")
        transfer = self.transfer
        if transfer:
            amount = money(transfer.add or 0) if transfer.column is None else f"the amount in column {transfer.column}"
            parts.append(f"{', '.join(transfer.only or ['every community'])} gets {amount} for each household")
        return " and ".join(parts) or "nothing changes"


def _change_in_words(change: Change, unit: str | None) -> str:
    if change.column is not None:
        return f"moves to the levels of column {change.column}"
    if change.scale is not None:
        return f"{'rises' if change.scale > 1 else 'falls'} by {100 * abs(change.scale - 1):g}%"
    amount = change.add or 0
    text = f"{'rises' if amount > 0 else 'falls'} by {abs(amount):g}"
    return f"{text} {unit}" if unit else text
